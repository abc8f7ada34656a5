"""The report in headless Chromium, with the network off. Any console message fails a test."""

import math
import re
from dataclasses import replace
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest
from plan_cases import (
    HOSTILE,
    broken,
    cut_short,
    doubted,
    example,
    hostile,
    quay_plan,
    replanned,
    suite,
    written,
)

import portsched
from portsched.writers.report.page import assets, fragments

BOXES = """(selector) => [...document.querySelectorAll(selector)].map((part) => {
    const {left, right, top, bottom} = part.getBoundingClientRect();
    const task = part.closest('.task');
    const title = task && (task.ariaLabel ?? task.querySelector('title').textContent);
    return {left, right, top, bottom, text: part.textContent, name: title?.split(/\\s/)[0]};
}).filter((box) => box.bottom > box.top)"""
# A bar's left edge and width, before and straight after a turn of the wheel over that edge.
WHEEL = """() => {
    const bar = document.querySelector('.reclaimers [data-task="99"] .bar');
    const place = () => ['left', 'width'].map((side) => bar.getBoundingClientRect()[side]);
    const before = place();
    const turn = {ctrlKey: true, deltaY: -40, clientX: before[0], bubbles: true};
    bar.dispatchEvent(new WheelEvent('wheel', turn));
    return [before, place()];
}"""


@pytest.fixture
def report(browser, tmp_path):
    """Opens a plan's report, and afterwards requires that it had nothing to say or to fetch."""
    pages, complaints = [], []

    def open_report(plan, width=1400, **options):
        url = written(plan, tmp_path, "html").as_uri()
        page = browser.new_page(offline=True, viewport={"width": width, "height": 1300}, **options)
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: complaints.append(what))
        page.on("request", lambda request: request.url == url or complaints.append(request.url))
        page.goto(url)
        pages.append(page)
        return page

    yield open_report
    for page in pages:
        page.close()
    assert complaints == []


def boxes(page, selector):
    return page.evaluate(BOXES, selector)


def bar(page, name, chart="reclaimers"):
    return page.locator(f'.{chart} .task[aria-label^="{name} "] .bar')


def pointer_on(page, locator):
    box = locator.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def assert_bars_in_place(page, plan, first_day):
    """Bars lie where the axis's own labels say, and level with their row's name."""
    days = sorted(boxes(page, ".reclaimers .days .tick"), key=lambda box: box["left"])
    days = [day["left"] - 4 for day in days]
    per_minute = (days[-1] - days[0]) / (len(days) - 1) / 1440
    zero = days[0] - first_day * 1440 * per_minute
    for chart, row_of in (("reclaimers", "reclaimer"), ("ships", "ship")):
        tasks = {task.key[1]: task for task in plan.tasks if getattr(task, row_of)}
        names = boxes(page, f".{chart} .name > text:not(.note)")
        found = boxes(page, f".{chart} .bar")
        assert sorted(box["name"] for box in found) == sorted(tasks)
        for box in found:
            task = tasks[box["name"]]
            assert box["left"] == pytest.approx(zero + task.start * per_minute, abs=2)
            assert box["right"] == pytest.approx(zero + task.end * per_minute, abs=2)
            above = [name["text"] for name in names if name["top"] < box["bottom"]]
            assert above[-1] == getattr(task, row_of)


def assert_no_labels_collide(page):
    labels = sorted(boxes(page, "#charts .plot text"), key=lambda box: box["left"])
    assert len(labels) > 10
    for index, one in enumerate(labels):
        for other in labels[index + 1 :]:
            if other["left"] >= one["right"]:
                break
            overlap = min(one["bottom"], other["bottom"]) - max(one["top"], other["top"])
            assert overlap < 1, (one, other)


def test_every_task_has_a_bar_in_the_right_place_without_scripts(report):
    plan = example("tubarao-2020-04")
    page = report(plan, java_script_enabled=False)
    assert_bars_in_place(page, plan, first_day=1)
    assert_no_labels_collide(page)
    assert not page.locator(".toolbar").is_visible()


def test_zoom_and_pan_keep_bars_in_place_and_labels_apart(report):
    plan = replanned()
    page = report(plan)
    bar(page, "P2").scroll_into_view_if_needed()
    whole = bar(page, "P2").bounding_box()
    labelled = len(boxes(page, ".task text"))
    for _ in range(3):
        assert_no_labels_collide(page)
        assert_bars_in_place(page, plan, first_day=0)
        page.get_by_label("Zoom in").click()
    zoomed = bar(page, "P2").bounding_box()
    assert zoomed["width"] == pytest.approx(whole["width"] * 1.6**3, rel=0.02)
    assert len(boxes(page, ".task text")) > labelled

    page.mouse.move(900, zoomed["y"])
    page.mouse.down()
    page.mouse.move(700, zoomed["y"], steps=4)
    page.mouse.up()
    assert bar(page, "P2").bounding_box()["x"] == pytest.approx(zoomed["x"] - 200, abs=1)
    assert page.locator(".chosen").count() == 0
    assert_bars_in_place(page, plan, first_day=0)

    page.get_by_text("Whole plan").click()
    assert bar(page, "P2").bounding_box() == pytest.approx(whole)


def test_the_wheel_zooms_about_the_pointer(report):
    page = report(example("tubarao-2020-04"))
    before = bar(page, "F0816").bounding_box()
    pointer_on(page, bar(page, "F0816"))
    page.keyboard.down("Control")
    page.mouse.wheel(0, -100)
    page.locator("#charts.zoomed").wait_for()
    after = bar(page, "F0816").bounding_box()
    assert after["width"] > 1.3 * before["width"]
    middles = [box["x"] + box["width"] / 2 for box in (before, after)]
    assert middles[1] == pytest.approx(middles[0], abs=1)


def test_hover_and_keyboard_focus_give_the_details_and_the_cause(report):
    page = report(example("small-port"))
    details = page.get_by_role("tooltip")
    assert not details.is_visible()
    pointer_on(page, bar(page, "P06"))
    assert re.search(r"P06.*SH01.*RC02.*reclaimer busy with P03", details.inner_text(), re.S)
    assert page.locator(".pointed").count() == 2
    page.mouse.move(5, 5)
    assert not details.is_visible()

    page.get_by_text("Whole plan").focus()
    page.keyboard.press("Tab")
    assert re.match(r"SH01.*Moors.*Sails", details.inner_text(), re.S)
    for key, pile in (("Tab", "P01"), ("ArrowRight", "P02"), ("ArrowDown", "P06")):
        page.keyboard.press(key)
        assert details.inner_text().startswith(pile)
    page.keyboard.press("Enter")
    assert page.locator("#ship option:checked").inner_text() == "SH01"
    page.keyboard.press("Escape")
    assert not details.is_visible()
    assert page.locator(".chosen").count() == 0


def test_choosing_a_ship_highlights_it_everywhere(report):
    plan = suite("full-60")
    page = report(plan)
    piles = sorted(task.pile for task in plan.tasks if task.ship == "SH4")
    strong = """(chart) => [...document.querySelectorAll(`.${chart} .bar`)]
        .filter((bar) => getComputedStyle(bar).fillOpacity === '1')
        .map((bar) => bar.parentNode.ariaLabel.split(' ')[0]).sort()"""
    page.select_option("#ship", label="SH4")
    for chart in ("reclaimers", "ships", "rails"):
        assert page.evaluate(strong, chart) == piles
    assert sorted(page.locator("#tasks .chosen th").all_inner_texts()) == piles
    assert page.locator("#ships .chosen th").all_inner_texts() == ["SH4"]

    page.locator("#ships tr", has_text="SH6").click()
    assert page.evaluate(strong, "ships") == ["P32", "P33"]
    page.locator("#ships tr", has_text="SH6").click()
    assert len(page.evaluate(strong, "ships")) == 60


def test_a_violation_leads_to_its_bar(report):
    page = report(broken())
    page.locator("#violations li", has_text="RC99").get_by_text("Show").click()
    assert re.match(r"P27.*Rule 1", page.get_by_role("tooltip").inner_text(), re.S)


def test_ids_stay_text(report):
    page = report(hostile())
    assert page.locator("img").count() == 0
    assert page.locator("script").count() == 1
    assert set(HOSTILE) <= set(page.locator("#tasks tbody th").all_inner_texts())
    pointer_on(page, page.locator('.reclaimers .task[aria-label^="<img"] .bar'))
    assert page.get_by_role("tooltip").inner_text().startswith(HOSTILE[0])
    assert page.locator("img").count() == 0


def test_a_phone_gets_a_legible_part_and_no_sideways_scrolling(report):
    page = report(example("tubarao-2020-04"), width=390)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert re.fullmatch(r"Showing \d days of 13 days", page.locator("#part").inner_text())
    assert_no_labels_collide(page)


def test_a_crowded_plan_opens_legibly_zooms_and_prints_in_parts(report):
    plan = suite("full-720")
    page = report(plan)
    assert len(boxes(page, ".reclaimers .bar")) == len(plan.tasks)
    assert_no_labels_collide(page)
    before, stretched = page.evaluate(WHEEL)
    assert stretched == pytest.approx([before[0], before[1] * math.exp(0.4)], abs=1)
    page.wait_for_selector('.chart[style=""]')
    assert page.evaluate(WHEEL)[0] == pytest.approx(stretched, abs=1)
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    printed = (
        "new Set([...document.querySelectorAll('#sheets .task')].map(t => t.dataset.task)).size"
    )
    assert page.locator("#sheets > div").count() > 3
    assert page.evaluate(printed) == len(plan.tasks)


def test_it_prints_on_a4_landscape(report):
    pdf = report(example("small-port")).pdf(prefer_css_page_size=True)
    sizes = re.findall(rb"/MediaBox \[0 0 (\d+)\S* (\d+)", pdf)
    assert set(sizes) == {(b"841", b"594")}
    assert len(sizes) <= 2


def test_no_date_is_cut_by_the_edge_of_the_window(report):
    page = report(example("tubarao-2020-04"), width=390)
    (chart,) = boxes(page, ".reclaimers .chart")
    for place in ("0", "0.03", "0.11", "0.52"):
        page.get_by_label("Pan in time").fill(place)
        labels = boxes(page, ".reclaimers .tick:not(.cut)")
        for edge in (chart["left"], chart["right"]):
            assert [box["text"] for box in labels if box["left"] < edge < box["right"]] == []


def test_axe_finds_nothing_serious(report):
    axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe()
    plan = replace(doubted(), tasks=doubted().tasks[::2], earlier=quay_plan())
    found = axe.run(report(portsched.evaluate(plan))).response["violations"]
    assert [each["id"] for each in found if each["impact"] in ("serious", "critical")] == []


HOST = """<!doctype html><link rel="icon" href="data:,">
<meta http-equiv="Content-Security-Policy" content="default-src 'self'; img-src data:">
<link rel="stylesheet" href="style.css"><main></main>"""
SWAP = """async (html) => {
    const {mount} = await import("./script.js");
    window.view?.stop();
    document.querySelector("main").innerHTML = html;
    window.view = mount(window.view);
}"""


def test_another_page_can_embed_and_replace_the_parts_under_a_strict_policy(browser, tmp_path):
    files = {"index.html": HOST, "style.css": assets()["style"], "script.js": assets()["script"]}
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server, browser.new_page() as page:
        Thread(target=server.serve_forever, daemon=True).start()
        complaints = []
        for event in ("console", "pageerror"):
            page.on(event, lambda what: complaints.append(what))
        page.goto(f"http://127.0.0.1:{server.server_port}/")
        page.evaluate(SWAP, "".join(fragments(quay_plan()).values()))
        page.select_option("#ship", "Skua")
        page.evaluate("view.showMinutes(0, 400)")
        page.evaluate(SWAP, "".join(fragments(cut_short()).values()))
        server.shutdown()

        assert page.evaluate("view.shownMinutes()") == pytest.approx([0, 400])
        assert page.locator(".call.chosen").get_attribute("data-ship") == "Skua"
        task = '.row[data-reclaimer="R2"] [data-pile="P3"][data-berth="N"][data-start="265"]'
        (box,) = boxes(page, f"{task} .bar")
        assert page.evaluate(f"view.minuteAt({box['left']})") == pytest.approx(265, abs=1)
        assert page.evaluate("view.xOf(325)") == pytest.approx(box["right"], abs=1)
        assert boxes(page, ".berths .name")[0]["left"] > 0
    assert complaints == []
