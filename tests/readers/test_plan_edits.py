"""An edit to a CSV or Excel plan is applied or reported, never passed over."""

import openpyxl
import pytest
from command import SMALL
from command import portsched as command
from plan_cases import edited, example, facts, hostile, replanned, written

import portsched
from portsched import InputError

tables = pytest.mark.parametrize("form", ["csv", "xlsx"])


@pytest.fixture(autouse=True)
def _notes(caplog):
    caplog.set_level("INFO")


@tables
def test_the_end_follows_a_new_start(form, tmp_path, caplog):
    plan = example("tubarao-2020-04")
    machine, start, end = facts(plan)["H2132"]
    again = edited(plan, tmp_path, form, "H2132", start=60)
    assert facts(again) == facts(plan) | {"H2132": (machine, start + 60, end + 60)}
    assert portsched.check(plan.instance, again) == []
    assert "start was changed and end was not" in caplog.text


@tables
def test_the_end_and_the_travel_follow_a_new_reclaimer(form, tmp_path, caplog):
    plan = example("small-port")
    assert facts(plan)["P05"] == ("RC02", 31, 36)
    again = edited(plan, tmp_path, form, "P05", reclaimer="RC01")
    assert facts(again)["P05"] == ("RC01", 31, 35)
    assert again.travel == portsched.evaluate(again).travel != plan.travel
    assert "reclaimer was changed and end was not" in caplog.text


@tables
@pytest.mark.parametrize("changes", [{"end": 5}, {"start": 2, "end": 5}])
def test_a_typed_end_is_kept_for_the_checker_to_judge(form, changes, tmp_path):
    plan = example("small-port")
    again = edited(plan, tmp_path, form, "P05", **changes)
    assert facts(again)["P05"] == ("RC02", 31 + changes.get("start", 0), 41)
    assert [violation.rule for violation in portsched.check(plan.instance, again)] == [3]


def test_of_minutes_and_clock_time_the_edited_one_counts(tmp_path, caplog):
    plan = example("tubarao-2020-04")
    again = edited(plan, tmp_path, "csv", "H1115", start_clock="17/04/2020 06:00")
    assert facts(again)["H1115"] == ("RC05", 360, 548)
    assert "start_clock was changed and is used" in caplog.text


def test_minutes_and_clock_time_that_are_both_edited_must_agree(tmp_path):
    plan, clock = example("tubarao-2020-04"), "2020-04-17 06:00"
    with pytest.raises(InputError, match="start is minute 335, but start_clock is minute 360"):
        edited(plan, tmp_path, "csv", "H1115", start=10, start_clock=clock)
    again = edited(plan, tmp_path, "csv", "H1115", start=35, start_clock=clock)
    assert facts(again)["H1115"] == ("RC05", 360, 548)


@tables
@pytest.mark.parametrize(
    "change", [{"ship": "SH01"}, {"travel": 7}, {"waited": 1}, {"why": "rain"}]
)
def test_an_edit_to_a_derived_cell_is_reported_and_has_no_effect(form, change, tmp_path, caplog):
    plan = example("small-port")
    again = edited(plan, tmp_path, form, "P05", **change)
    assert (facts(again), again.travel) == (facts(plan), plan.travel)
    (warning,) = caplog.records
    assert warning.levelname == "WARNING"
    assert f"({next(iter(change))}): this edit has no effect" in warning.message


@pytest.mark.parametrize(
    ("sheet", "row", "change"),
    [
        ("Work list", "H1115", {"reclaimer": "RC06"}),
        ("Work list", "H1115", {"start": 1}),
        ("Ships", "SH03", {"arrives": 90}),
        ("Summary", "makespan", {"value": -100}),
    ],
)
def test_an_edit_on_another_sheet_is_reported(sheet, row, change, tmp_path, caplog):
    plan = example("tubarao-2020-04")
    assert facts(edited(plan, tmp_path, "xlsx", row, sheet, **change)) == facts(plan)
    (warning,) = caplog.messages
    assert f"{sheet}, row " in warning
    assert "only the sheet 'Tasks' counts" in warning


def test_a_row_deleted_from_the_work_list_and_a_copied_sheet_are_reported(tmp_path, caplog):
    plan = example("small-port")
    path = written(plan, tmp_path, "xlsx")
    book = openpyxl.load_workbook(path)
    book["Work list"].delete_rows(3)
    book.copy_worksheet(book["Tasks"])
    book.save(path)
    assert facts(portsched.load_plan(path, plan.instance)) == facts(plan)
    assert "Work list: rows were deleted" in caplog.text
    assert "Tasks Copy: ignored" in caplog.text


@tables
def test_a_task_moved_into_history_is_reported(form, tmp_path, caplog):
    plan = replanned()
    edited(plan, tmp_path, form, "P55", start=plan.now - 5 - facts(plan)["P55"][1])
    assert "as history, it is not checked" in caplog.text


@tables
def test_a_ship_that_disagrees_in_a_row_without_fingerprint_is_reported(form, tmp_path, caplog):
    edited(example("small-port"), tmp_path, form, "P05", ship="SH01", as_written="")
    assert "the instance gives the pile to SH02" in caplog.text


def test_zeros_that_excel_takes_from_an_id_are_put_back(tmp_path, caplog):
    plan = hostile()
    path = written(plan, tmp_path, "csv")
    path.write_bytes(path.read_bytes().replace(b"\n007,", b"\n7,"))
    assert facts(portsched.load_plan(path, plan.instance)) == facts(plan)
    (note,) = caplog.messages
    assert "'7' is read as '007'" in note


def test_a_remark_beside_the_work_list_is_reported(tmp_path, caplog):
    plan = example("small-port")
    path = written(plan, tmp_path, "xlsx")
    book = openpyxl.load_workbook(path)
    book["Work list"]["P3"] = "RC02 instead"
    book.save(path)
    portsched.load_plan(path, plan.instance)
    (warning,) = caplog.messages
    assert "Work list, row 3: this row was edited" in warning


def test_a_start_in_the_wrong_year_is_questioned(tmp_path, caplog):
    edited(example("tubarao-2020-04"), tmp_path, "xlsx", "H2132", start=365 * 1440)
    assert "(start): start has moved by 365 days" in caplog.text


@tables
def test_solve_names_an_edit_that_it_does_not_keep(form, tmp_path):
    edited(example("small-port"), tmp_path, form, "P05", start=60)
    solve = ("solve", SMALL, "--method", "drc", "--from", tmp_path / f"plan.{form}")
    lost = "warning: the edit of P05 to RC02 at minute 91 is not kept: the new plan has RC02 at"
    assert f"{lost} minute 31" in command(*solve).err
    as_history = command(*solve, "--now", 92)
    assert (as_history.status, "not kept" in as_history.err) == (0, False)
