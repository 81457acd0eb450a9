"""From opening the link to the first plot, beside a bare Dash page with one graph."""

import statistics
import threading
from typing import Any

import waitress
from dash import Dash, dcc
from playwright.sync_api import sync_playwright

from refugia.cli.output import print_table
from tests.live import LAPTOP, launch, serving

_WATCH = """new MutationObserver(() => {
  if (document.querySelector(".scatterlayer .js-line")) window.first ??= performance.now();
}).observe(document, { childList: true, subtree: true });"""


def _first_plot(browser: Any, url: str) -> tuple[float, float]:
    """With an empty cache: the milliseconds, and the megabytes sent."""
    page = browser.new_page(**LAPTOP)
    page.add_init_script(_WATCH)
    page.goto(url)
    taken = page.wait_for_function("() => window.first").json_value()
    sent = page.evaluate(
        "performance.getEntries().reduce((sum, e) => sum + (e.transferSize ?? 0), 0)"
    )
    page.context.close()
    return taken, sent / 1e6


def run() -> None:
    bare = Dash(__name__)
    bare.layout = dcc.Graph(figure={"data": [{"y": [1, 3, 2]}]})
    server = waitress.create_server(bare.server, host="127.0.0.1", port=0, threads=8)
    threading.Thread(target=server.run, daemon=True).start()
    with serving() as address, sync_playwright() as playwright:
        browser, urls = launch(playwright), (address, f"http://127.0.0.1:{server.effective_port}/")
        visits = [[_first_plot(browser, url) for url in urls] for _ in range(8)][1:]
    ours, theirs = (statistics.median(visit[k][0] for visit in visits) for k in (0, 1))
    row = [round(ours), round(theirs), round(ours / theirs, 2), round(visits[0][0][1], 2)]
    print_table(["Refugia ms", "bare Dash ms", "ratio", "Refugia MB"], [row])
