"""How much of a real drag gets painted, beside the pointer's own events."""

import time
from typing import Any

import numpy as np
from playwright.sync_api import sync_playwright

from refugia.catalogue import catalogue
from refugia.cli.output import print_table
from tests.live import LAPTOP, launch, serving, thumb

MOVES, RATE = 120, 60

_WATCH = """() => {
  const plot = document.getElementById("phase-portrait");
  window.seen = { inputs: [], paints: [], released: 0, final: 0 };
  addEventListener("input", () => seen.inputs.push(performance.now()), true);
  addEventListener("pointerup", () => (seen.released = performance.now()), true);
  new MutationObserver(() => {
    if (plot.classList.contains("moving")) seen.paints.push(plot.dataset.drawn);
    else if (seen.released) requestAnimationFrame(() => (seen.final ||= performance.now()));
  }).observe(plot, { attributeFilter: ["data-drawn"] });
}"""


def _drag(browser: Any, url: str, parameter: str, delay: int) -> list[Any]:
    page = browser.new_page(**LAPTOP)
    page.goto(url)
    page.wait_for_selector("#phase-portrait[data-drawn]")
    page.wait_for_load_state("networkidle")
    left, right, y, x = thumb(page, parameter)
    session = page.context.new_cdp_session(page)
    limits = {"offline": False, "downloadThroughput": -1, "uploadThroughput": -1}
    session.send("Network.emulateNetworkConditions", {**limits, "latency": delay})
    page.evaluate(_WATCH)
    before = page.get_attribute("#phase-portrait", "data-drawn")
    page.mouse.move(x, y)
    page.mouse.down()
    began = time.perf_counter()
    for index, place in enumerate(np.linspace(x, left if x - left > right - x else right, MOVES)):
        time.sleep(max(0.0, began + index / RATE - time.perf_counter()))
        page.mouse.move(place, y)
    page.wait_for_timeout(delay + 30)  # frames still on their way belong to the drag
    page.mouse.up()
    page.wait_for_function("() => seen.final")
    seen = page.evaluate("seen")
    page.close()
    seconds = (seen["inputs"][-1] - seen["inputs"][0]) / 1000
    painted = len(set(seen["paints"]) - {before})
    share = f"{painted / len(seen['inputs']):.0%}"
    return [share, round(painted / seconds), round(seen["final"] - seen["released"] - delay)]


def run() -> None:
    with serving() as address, sync_playwright() as playwright:
        browser = launch(playwright)
        rows = [
            [
                name,
                delay,
                *_drag(browser, f"{address}model/{name}", next(iter(model.parameters)), delay),
            ]
            for name, model in catalogue().items()
            for delay in (0, 60)
        ]
    print_table(["model", "delay ms", "events painted", "a second", "final ms, less delay"], rows)
