"""The quay, pauses, equipment, laytime and remarks in the summary, the workbook and the report."""

import json
import re
from dataclasses import replace
from datetime import datetime
from html import unescape
from xml.etree import ElementTree

import click
import openpyxl
import pytest
from hypothesis import Phase, given, settings
from markupsafe import Markup
from plan_cases import (
    FORMS,
    cut_short,
    doubted,
    harbour,
    quay,
    quay_plan,
    suite,
    with_terminal,
    written,
)
from reference_drc import dispatch, task_fields
from strategies import harbours

import portsched
from portsched import Downtime, Plan, Task, Tide
from portsched.writers.console import lines as console
from portsched.writers.report import markup
from portsched.writers.report.additions import Additions, Figure, Section
from portsched.writers.report.page import fragments, framed, report
from portsched.writers.report.scale import Scale
from portsched.writers.report.shapes import Range


def summary(plan):
    return [" ".join(click.unstyle(line).split()) for line in console.checked(plan)]


def table(page, name):
    """The rows of one of the report's tables, by its headings."""
    body = re.search(rf'(?s)<table id="{name}">(.*?)</table>', page)[1]
    cells = (re.findall(r"<t[hd]\b.*?>(.*?)</t[hd]>", row) for row in body.split("</tr>")[:-1])
    head, *rows = ([unescape(re.sub("<.*?>", "", cell)) for cell in row] for row in cells)
    return [dict(zip(head, row, strict=True)) for row in rows]


def drawn(plan, folder):
    """Gives the minutes that the boxes of a class cover, in a chart and a row of the picture."""
    root, scale = ElementTree.parse(written(plan, folder, "svg")).getroot(), Scale.fixed(plan)

    def periods(chart, kind, row=""):
        boxes = root.iterfind(f"*[@class='{chart}']//*[@class='row']{row}//*[@class='{kind}']")
        edges = ((float(b.get("x")), float(b.get("x")) + float(b.get("width"))) for b in boxes)
        return [tuple(round(scale.start + x / scale.per_minute(0)) for x in e) for e in edges]

    return periods


def test_the_summary_gives_the_four_facts_the_minutes_the_laytime_and_the_shares():
    assert {
        "ship berth arrives moors loaded sails",
        "Skua N 100 255 325 980",
        "ship min in port loading paused pre-load post-load waiting",
        "Tern 240 120 30 10 20 60",
        "Laytime, in minutes and US$",
        "Tern 240 160 80 80.00",
        "Skua 120 225 105 210.00",
        "ship tide berth",
        "Skua 635 155",
        "ship loader: L1 46%, L2 18%, L3 0%",
        "P1 Tern R1 L1 10 90 30 100",
    } <= set(summary(quay_plan()))


def test_a_summary_with_clock_times_fits_80_columns():
    plan = harbour()
    plan = replace(plan, instance=with_terminal(plan.instance, start=datetime(2030, 3, 18)))
    assert max(len(click.unstyle(line)) for line in console.checked(portsched.evaluate(plan))) <= 80


def test_an_instance_of_format_1_gets_no_more_tables_or_figures():
    headings = [line for line in console.checked(suite("full-60")) if line != click.unstyle(line)]
    assert [click.unstyle(line) for line in headings[1:-1]] == [
        *("Ships", "Why ships wait, in minutes", "Tasks")
    ]
    assert not any(line.startswith(("cost", "train_time")) for line in summary(suite("full-60")))


def test_the_workbook_has_the_calls_the_laytime_the_routes_and_the_shares(tmp_path):
    book = openpyxl.load_workbook(written(quay_plan(), tmp_path, "xlsx"))

    def row(sheet, number, *headings):
        head, *rows = book[sheet].values
        return [rows[number][head.index(heading)] for heading in headings]

    assert row("Ships", 1, "berth", "arrives", "moors", "loaded", "sails") == [
        "N",
        100,
        255,
        325,
        980,
    ]
    assert row("Ships", 0, "loading (min)", "paused (min)", "tide (min)") == [120, 30, 60]
    assert row("Laytime", 1, "allowed (min)", "used (min)", "demurrage (US$)") == [120, 225, 210]
    assert row("Work list", 0, "pile", "route", "paused (min)") == ["P1", "L1", 30]
    assert row("Resources", 0, "resource", "in use (min)", "in use (%)") == ["R1", 150, 46]


def test_the_report_opens_with_money_late_ships_and_the_berths():
    page = report(quay_plan())
    assert re.findall(r'<dd class="value.*?>(.*?)<', page) == [
        *("18,000", "18 h 40 min", "US$ 130", "1 of 2", "day 1, 16:20")
    ]
    assert re.findall(r"<h2>(.*?)<", page)[:4] == [
        *("By berth", "By reclaimer", "By ship", "Loaders, belts and dumpers")
    ]
    assert list(table(page, "minutes")[0].values()) == [
        *("Tern", "4 h 00 min", "2 h 00 min", "30 min", "10 min", "20 min", "1 h 00 min", "")
    ]
    tern, skua, total = table(page, "laytime")
    assert (tern["Saved"], tern["Despatch"]) == ("1 h 20 min", "US$ 80.00")
    assert (skua["Used"], skua["Over"], total["Demurrage"]) == (
        "3 h 45 min",
        "1 h 45 min",
        "US$ 210.00",
    )
    assert table(page, "ships")[1]["Causes of waiting"] == "tide 10 h 35 min berth taken 2 h 35 min"


def test_the_charts_draw_the_queue_stays_windows_downtime_and_pauses_where_they_are(tmp_path):
    periods = drawn(quay_plan(), tmp_path)
    assert periods("berths", "bar") == [(100, 255), (0, 240), (255, 980)]
    assert periods("berths", "loading") == [(10, 160), (265, 325)]
    assert (
        periods("berths", "tide-wait") == periods("ships", "tide-wait") == [(180, 240), (345, 980)]
    )
    assert periods("berths", "open-water") == [(240, 331), (980, 1071)]
    assert periods("berths", "outage", "[@data-berth='S']") == [(500, 560)]
    for chart in ("reclaimers", "ships", "equipment"):
        assert periods(chart, "pause") == [(60, 90)]
    assert periods("equipment", "bar", "[@data-equipment='L1']") == [(10, 100), (265, 325)]


def test_pauses_and_tides_beyond_the_plan_add_nothing_to_the_report():
    def lasting(days):
        pauses = Downtime(resource="*", start=60, end=90, pause=True, every_min=1440, times=days)
        tides = [Tide(time=370 * n - 70, height_m=4 * (n % 2)) for n in range(4 * days)]
        return report(quay_plan(quay(downtime=[pauses], tides=tides)))

    assert lasting(3650) == lasting(4)


def test_high_waters_alone_are_not_drawn_as_a_curve():
    highs = [Tide(time=time, height_m=4, kind="high") for time in (300, 1040)]
    curves = [
        re.search(r'class="track water" d="(.*?)"', report(quay_plan(instance)))[1]
        for instance in (quay(), quay(tides=highs))
    ]
    assert [(curve.count("C"), curve.count("V")) for curve in curves] == [(3, 0), (0, 2)]


def test_spells_are_shown_with_their_own_tonnes():
    rows = [row for row in table(report(cut_short()), "tasks") if row["Pile"] == "P1"]
    assert [(row["Tonnes"], row["Remarks"]) for row in rows] == [
        ("3,000", "done"),
        ("3,000", "planned"),
    ]
    assert "P1 Tern R1 L1 3,000 100 30 130" in summary(cut_short())


def test_remarks_reach_the_summary_the_badge_the_bars_the_workbook_and_json(tmp_path):
    plan = doubted()
    (doubt,) = (remark for remark in plan.remarks if remark.kind == "doubt")
    words = [f"{doubt.message}; {doubt.remedy}", "crews: Skua has <no> crew"]
    assert set(words) <= set(summary(plan))
    parts = fragments(plan)
    assert "1 doubt about the history" in parts["header"]
    assert "Keeps every rule" not in parts["header"]
    assert all(Markup.escape(line) in parts["remarks"] for line in words)
    assert drawn(plan, tmp_path)("reclaimers", "doubted") == [(10, 40)]
    assert drawn(plan, tmp_path)("berths", "doubted") == [(255, 980)]
    sheet = openpyxl.load_workbook(written(plan, tmp_path, "xlsx"))["Summary"]
    assert set(words) <= {cell.value for cell in sheet["C"]}
    content = json.loads(written(plan, tmp_path, "json").read_text(encoding="utf-8"))
    assert {remark["kind"] for remark in content["remarks"]} == {"doubt", "finding"}


def test_a_study_can_add_ranges_figures_and_sections():
    additions = Additions(
        figures=[Figure("Chance", "9%")],
        lead=[Section("First", Markup("<p>a</p>"))],
        sections=[Section("Second", Markup("<p>b</p>"))],
        ranges={"Skua": Range(900, 980, 1700, "Skua may sail late")},
        range_key="Likely sailing",
    )
    page = report(quay_plan(), additions)
    headings = re.findall(r"<h2>(.*?)<", page)
    assert (headings[:2], headings[5:7]) == (["First", "By ship"], ["Second", "Ships"])
    assert re.findall(r"<dt>(.*?)<", page) == ["Chance"]
    assert all(words in page for words in ("Skua may sail late", "Likely sailing"))
    assert float(re.search(r'data-end="([\d.]+)"', page)[1]) > 1700


def test_another_page_can_have_the_frame_alone():
    columns = {
        "case": markup.Column("Case"),
        "gain": markup.Column("Gain"),
        "no": markup.Column(""),
    }
    cases = markup.table("cases", "Cases", columns, [("", {"case": "base", "gain": "0"})])
    page = framed("<What if>", ["2 cases"], [Figure("Best", "base")], [cases])
    assert table(page, "cases") == [{"Case": "base", "Gain": "0"}]
    assert "<h1>&lt;What if&gt;</h1>" in page
    assert "<script" not in page


@pytest.mark.parametrize(
    "tasks",
    [
        [],
        [Task(pile="P1", reclaimer="R1", berth="?", route="?", start=5, end=5)],
        [Task(pile="P1", reclaimer="?", start=9, end=-40, tonnes=0)],
    ],
)
@pytest.mark.parametrize("sailed", [None, 50])
def test_any_plan_at_the_quay_can_be_shown(tasks, sailed, tmp_path):
    tern, skua = quay().ships
    plan = quay_plan(quay(ships=[replace(tern, sailed=sailed), skua]), tasks=tasks)
    assert summary(plan)[-1].startswith("rule ")
    assert all(written(plan, tmp_path, form).stat().st_size for form in (*FORMS, "html", "svg"))


@settings(max_examples=15, phases=[Phase.generate])
@given(harbours())
def test_any_valid_plan_is_shown_and_reads_back(tmp_path, instance):
    tasks = [Task(**fields) for fields in task_fields(dispatch(instance))]
    plan = portsched.evaluate(Plan(instance=instance, tasks=tasks))
    assert summary(plan)[-1].startswith("The plan is valid")
    assert report(plan).count('<tr id="task-') == len(plan.tasks)
    for form in ("json", "csv"):
        again = portsched.load_plan(written(plan, tmp_path, form), instance)
        assert set(portsched.evaluate(again).tasks) == set(plan.tasks)
