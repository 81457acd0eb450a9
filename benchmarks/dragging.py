"""How much of a real drag gets painted, beside the display's refreshes."""

from typing import Any

from playwright.sync_api import sync_playwright

from refugia.catalogue import catalogue
from refugia.cli.output import print_table
from tests.live import LAPTOP, launch, serving

MOVES = 120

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


# Real pointer events can't be sent as fast as the display refreshes.
_MOVE = """async ([name, moves]) => {
  const slider = document.querySelector(`[data-parameter="${name}"] [type=range]`);
  const [from, low, high] = [slider.value, slider.min, slider.max].map(Number);
  const to = from - low > high - from ? low : high;
  for (let k = 1; k <= moves; k++) {
    await new Promise(requestAnimationFrame);
    slider.value = from + ((to - from) * k) / moves;
    slider.dispatchEvent(new Event("input", { bubbles: true }));
  }
}"""


def _drag(browser: Any, url: str, parameter: str, delay: int) -> list[Any]:
    page = browser.new_page(**LAPTOP)
    page.goto(url)
    page.wait_for_selector("#phase-portrait[data-drawn]", timeout=90_000)
    page.wait_for_load_state("networkidle")
    session = page.context.new_cdp_session(page)
    limits = {"offline": False, "downloadThroughput": -1, "uploadThroughput": -1}
    session.send("Network.emulateNetworkConditions", {**limits, "latency": delay})
    page.evaluate(_WATCH)
    before = page.get_attribute("#phase-portrait", "data-drawn")
    page.evaluate(_MOVE, [parameter, MOVES])
    page.wait_for_timeout(delay + 30)  # frames still on their way belong to the drag
    page.dispatch_event("body", "pointerup")
    page.wait_for_function("() => seen.final")
    seen = page.evaluate("seen")
    page.close()
    seconds = (seen["inputs"][-1] - seen["inputs"][0]) / 1000
    painted = len(set(seen["paints"]) - {before})
    share = f"{painted / len(seen['inputs']):.0%}"
    return [share, round(painted / seconds), round(seen["final"] - seen["released"] - delay)]


def run() -> None:
    sliders = {name: next(iter(model.parameters)) for name, model in catalogue().items()}
    sliders |= {f"{name}?_chance=1": sliders[name] for name in ("lotka-volterra", "holling-ii")}
    with serving() as address, sync_playwright() as playwright:
        browser = launch(playwright)
        rows = [
            [link, delay, *_drag(browser, f"{address}model/{link}", parameter, delay)]
            for link, parameter in sliders.items()
            for delay in (0, 60)
        ]
    print_table(
        ["model", "delay ms", "refreshes painted", "a second", "final ms, less delay"], rows
    )
