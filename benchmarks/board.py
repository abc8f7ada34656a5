"""The board in Chromium: from letting go of a bar to the new plan on screen, and during a search.

board.py [DROPS]
"""

import shutil
import sys
from statistics import median
from time import sleep

from measure import ROOT, SCRATCH, heading, row, timed
from playwright.sync_api import Page, sync_playwright

sys.path.append(str(ROOT / "tests/support"))
from serving import Served

# The frame after the one in which the new plan is laid out and painted.
STOPWATCH = """() => { window.shown = new Promise((done) => {
    let dropped;
    addEventListener("pointerup", (event) => { dropped = event.timeStamp; }, {once: true});
    new MutationObserver(() => requestAnimationFrame(() => setTimeout(() =>
        done((performance.now() - dropped) / 1000)
    ))).observe(document.getElementById("main"), {attributeFilter: ["data-revision"]});
}); }"""
FREE = ".reclaimers .task:not([data-delivery], .pinned) .bar"


def drop(page: Page, bar: str, number: int) -> float | None:
    """Seconds to show a bar's drop further right; None if it may not go there."""
    shape = page.locator(bar).nth(number)
    shape.scroll_into_view_if_needed()
    box = shape.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + max(40, 1.5 * box["width"]), y, steps=3)
    sleep(0.3)
    if not page.is_visible("#dragging .target"):
        page.keyboard.press("Escape")
        page.mouse.up()
        return None
    page.evaluate(STOPWATCH)
    page.mouse.up()
    seconds = page.evaluate("window.shown")
    page.wait_for_selector("#tables table")
    return seconds


def measure(page: Page, name: str, drops: int) -> None:
    with Served(SCRATCH / name, ROOT / f"benchmarks/harbours/{name}.toml") as served:
        served.post("search")
        answers = []
        while len(answers) < 40 and served.get("pulse")["searching"]:
            answers.append(timed(lambda: served.get("view")))
            sleep(0.05)
        served.post("stop")
        page.goto(served.address)
        page.wait_for_selector("#tables table", timeout=120_000)
        cells = []
        for bar in FREE, ".call:not(.pinned) .bar":
            times = [seconds for n in range(drops) if (seconds := drop(page, bar, n))]
            cells.append(f"{median(times):.2f} s ({max(times):.2f} s)" if times else "no drop")
        row(name, *cells, f"{median(answers):.3f} s ({max(answers):.3f} s)")


def main(drops: int = 5) -> None:
    heading("median (worst)", "a pile's drop", "a ship's drop", "an answer during a search")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for name in "port-60", "port-240":
            measure(browser.new_page(viewport={"width": 1366, "height": 768}), name, drops)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
