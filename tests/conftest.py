import os

import pytest
from hypothesis import settings
from playwright.sync_api import Error, expect, sync_playwright
from refugia.components.application import create_server

from calling import Caller
from dashboard import Dashboard
from live import LAPTOP, launch, serving
from refugia.catalogue import catalogue, model_shelf
from refugia.lessons.library import lesson_shelf
from refugia.papers.library import paper_shelf, papers

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def client():
    return create_server().test_client()


@pytest.fixture(scope="session")
def caller(client):
    return Caller(client)


@pytest.fixture
def own_content(tmp_path, monkeypatch):
    """Mount a teacher's folder with these files in it."""

    def forget():
        for cached in (model_shelf, catalogue, paper_shelf, papers, lesson_shelf):
            cached.cache_clear()

    def mount(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text, "utf-8")
        monkeypatch.setenv("REFUGIA_CONTENT", str(tmp_path))
        forget()

    yield mount
    forget()


@pytest.fixture(scope="session")
def address():
    with serving() as served:
        yield served


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        try:
            chromium = launch(playwright)
        except Error:
            if os.environ.get("CI"):
                raise
            pytest.skip("Install Chromium, or set CHROMIUM to its path, to run the browser tests.")
        yield chromium
        chromium.close()


@pytest.fixture
def visit(browser, request):
    """Open a link. The test fails if the page logs an error that it did not expect."""
    opened = []

    def open_page(link="", device=LAPTOP, at=None, wait=True, **options):
        root = at or request.getfixturevalue("address")
        opened.append(Dashboard(browser.new_context(**device, **options).new_page(), root))
        opened[-1].page.goto(root + link)
        return opened[-1].settled() if wait else opened[-1]

    yield open_page
    errors = [error for dashboard in opened for error in dashboard.errors]
    for dashboard in opened:
        dashboard.page.context.close()
    assert not errors
