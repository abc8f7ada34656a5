import json
import logging
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from command import portsched as run
from yard import YARD, down, spell, spells, yard

import portsched
from portsched import Berth, Delivery, InputError, Terminal

CASES = Path(__file__).parent / "cases"
BERTHS = [Berth(id="B1", changeover_min=100), Berth(id="B2")]
FREE = {"berth": None, "berths": ["B1", "B2"]}
BREAKDOWN = down(122, 2000)
SPLIT = [("RC01", 2, 122, 12000), ("RC02", 132, 492, 36000)]


@pytest.fixture(scope="module")
def first():
    return portsched.solve(YARD, method="drc")


@pytest.mark.parametrize("row", [spell("A1", 2), spell("A1", 2, 122, 12000)])
def test_a_breakdown_takes_a_row_of_downtime_and_a_row_of_actuals(row):
    plan = portsched.solve(yard(row, BREAKDOWN), now=130)
    assert spells(plan, "A1") == SPLIT
    assert sum(task.tonnes for task in plan.tasks if task.ship == "ALFA") == 96000
    assert plan.remarks == ()


def test_or_one_cell_of_the_excel_plan(first, tmp_path):
    portsched.write(first, path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    headings, *rows = book["Tasks"].iter_rows()
    column = {cell.value: index for index, cell in enumerate(headings)}
    next(row for row in rows if row[column["pile"]].value == "A1")[column["tonnes"]].value = 12000
    book.save(path)
    instance = yard(BREAKDOWN)
    plan = portsched.solve(instance, earlier=portsched.load_plan(path, instance), now=130)
    assert (spells(plan, "A1"), plan.remarks) == (SPLIT, ())


@pytest.mark.parametrize("form", ["json", "csv", "xlsx"])
def test_spells_pass_through_a_plan_file_to_the_next_replan(form, first, tmp_path):
    cut = [replace(t, end=122, tonnes=12000) if t.pile == "A1" else t for t in first.tasks]
    instance = yard(BREAKDOWN)
    plan = portsched.solve(instance, earlier=replace(first, tasks=cut), now=130)
    portsched.write(plan, path := tmp_path / f"plan.{form}")
    for now in (131, 600):
        again = portsched.solve(instance, earlier=portsched.load_plan(path, instance), now=now)
        assert spells(again, "A1") == SPLIT


@pytest.mark.parametrize("form", [None, "json", "csv", "xlsx"])
@pytest.mark.parametrize("tonnes", [46000, 50000])
def test_a_pile_that_was_planned_whole_is_done_whatever_it_now_holds(form, tonnes, first, tmp_path):
    instance, earlier = yard(A1={"tonnes": tonnes}), first
    if form:
        portsched.write(first, tmp_path / f"plan.{form}")
        earlier = portsched.load_plan(tmp_path / f"plan.{form}", instance)
    plan = portsched.solve(instance, method="drc", earlier=earlier, now=600)
    assert (spells(plan, "A1"), plan.remarks) == ([("RC01", 2, 482, tonnes)], ())


def test_a_pile_that_is_twice_in_the_earlier_plan_is_refused(first):
    twice = replace(first, tasks=[*first.tasks, replace(first.tasks[0], start=5000, end=5480)])
    with pytest.raises(InputError, match="A1 is there twice"):
        portsched.solve(YARD, earlier=twice, now=100)


def test_the_rest_of_a_train_is_stacked_before_its_pile_is_reclaimed():
    stacks, train = {"stack_rate_t_h": 6000}, Delivery(id="T1", pile="A1", arrival=0, tonnes=9000)
    row = spell(None, 2, 32, 3000, delivery="T1")
    plan = portsched.solve(yard(row, RC01=stacks, deliveries=[train]), now=40)
    assert spells(plan, "T1") == [("RC01", 2, 32, 3000), ("RC01", 40, 100, 6000)]
    assert spells(plan, "A1")[0][1] == 100


def test_a_ship_that_has_sailed_needs_no_rows():
    plan = portsched.solve(yard(ALFA={"moored": 0, "sailed": 1000}))
    assert [task.pile for task in plan.tasks] == ["A3"]
    assert (plan.now, [call.moors for call in plan.calls]) == (1000, [0, 1240])


def test_now_is_the_argument_or_the_terminals_or_the_end_of_the_record(caplog):
    instance = yard(spell("A1", 2, 482))
    at_600 = replace(instance, terminal=Terminal(now=600))
    with caplog.at_level(logging.INFO, "portsched"):
        assert portsched.solve(at_600, method="drc", now=700).now == 700
        assert portsched.solve(at_600, method="drc").now == 600
        assert not caplog.text
        assert portsched.solve(instance, method="drc").now == 482
    assert "it is minute 482" in caplog.text


def test_a_spell_may_begin_at_now_but_not_after_it():
    instance = yard(spell("A1", 50))
    assert spells(portsched.solve(instance, method="drc", now=50), "A1") == [
        ("RC01", 50, 530, 48000)
    ]
    with pytest.raises(InputError, match="A1 starts at minute 50, but now is minute 49"):
        portsched.solve(instance, now=49)


def test_what_the_record_lacks_is_planned_again_with_a_note(first, caplog):
    with caplog.at_level(logging.INFO, "portsched"):
        plan = portsched.solve(yard(ALFA={"moored": 90}), method="drc", earlier=first, now=100)
    assert spells(plan, "A1") == [("RC01", 102, 582, 48000)]
    assert "the actuals have not: A1" in caplog.text


@pytest.mark.parametrize("times", [{"moored": 0}, {"sailed": 450}])
def test_a_berth_that_matters_and_is_not_known_is_asked_for(times):
    with pytest.raises(InputError, match=r"ALFA.*B1 or B2; fill in its berth"):
        portsched.solve(yard(berths=BERTHS, ALFA=FREE | times), now=500)


def test_where_a_ship_lay_that_is_long_gone_does_not_matter():
    instance = yard(spell("A1", 2, 482), berths=BERTHS, ALFA=FREE | {"sailed": 1000})
    assert spells(portsched.solve(instance, now=1100), "A3")[0][1] < 1110


@pytest.mark.parametrize("min_gain", [-1, float("nan"), float("inf"), True, "15"])
def test_a_bad_min_gain_is_refused(min_gain):
    with pytest.raises(InputError, match="least gain"):
        portsched.solve(YARD, min_gain=min_gain)


def replanned(case, plan, now, *more):
    return run("solve", CASES / case, "--from", plan, "--now", f"2027-01-14 {now}", *more)


def test_piles_loaded_by_a_machine_that_was_down_are_named_everywhere(tmp_path):
    page, data = tmp_path / "plan.html", tmp_path / "plan.json"
    result = replanned("broke-earlier", CASES / "base-plan.csv", "23:30", "-o", page, "-o", data)
    for text in (result.err, result.out, page.read_text(encoding="utf-8")):
        assert "A1 counts as 48,000 t" in text
        assert "A2 counts as 48,000 t" in text
    assert "2 doubts" in page.read_text(encoding="utf-8").partition("</header>")[0]
    assert [remark["pile"] for remark in json.loads(data.read_text("utf-8"))["remarks"]] == [
        "A1",
        "A2",
    ]


def test_missing_tonnes_are_told_and_the_edit_that_is_named_plans_them(tmp_path):
    result = replanned("cut-short", CASES / "cut-plan.csv", "09:30")
    assert "about 36,200 t are missing; set its tonnes to 11,800" in result.err
    headings, row = (CASES / "cut-plan.csv").read_text().splitlines()
    (mended := tmp_path / "plan.csv").write_text(f"{headings},tonnes\n{row},11800\n")
    result = replanned("cut-short", mended, "09:30", "--json")
    tasks = json.loads(result.out)["tasks"]
    assert [task["tonnes"] for task in tasks if task["pile"] == "A1"] == [11800, 36200]
    assert "warning" not in result.err
