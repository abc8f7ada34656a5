"""Plans survive a trip through JSON, CSV and Excel, and bad plan files get clear errors."""

import csv
import json
import shutil
import subprocess
from dataclasses import replace
from datetime import datetime, timedelta

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plan_cases import (
    FORMS,
    ROOT,
    broken,
    cut_short,
    example,
    facts,
    harbour,
    hostile,
    quay_plan,
    replanned,
    suite,
    with_terminal,
    written,
)

import portsched
from portsched import InputError, Instance, Plan, Settings, Task

each_form = pytest.mark.parametrize("form", FORMS)
CASES = {
    "minutes": lambda: suite("full-60"),
    "clock": lambda: example("tubarao-2020-04"),
    "replanned": replanned,
    "quay": quay_plan,
    "spells": cut_short,
    "harbour": harbour,
    "hostile": hostile,
    "broken": broken,
    "empty": lambda: portsched.solve(Instance(), method="drc"),
}


@each_form
@pytest.mark.parametrize("case", CASES)
def test_a_plan_reads_back_the_same_and_without_a_word(case, form, tmp_path, caplog):
    plan = CASES[case]()
    path = written(plan, tmp_path, form)
    caplog.clear()
    with caplog.at_level("INFO"):
        again = portsched.evaluate(portsched.load_plan(path, plan.instance))
    assert set(again.tasks) == set(plan.tasks)
    assert (again.now, again.objective) == (plan.now, plan.objective)
    assert set(again.violations) == set(plan.violations)
    assert caplog.messages == []


@each_form
def test_a_replanned_plan_keeps_who_was_on_the_way(form, tmp_path):
    plan = replanned()
    again = portsched.load_plan(written(plan, tmp_path, form), plan.instance)
    assert any(task.under_way for task in again.tasks)
    assert portsched.check(plan.instance, again) == []
    denied = replace(again, tasks=[replace(task, under_way=False) for task in again.tasks])
    assert {violation.rule for violation in portsched.check(plan.instance, denied)} == {14}


@each_form
def test_tasks_keep_their_clock_times_when_minute_0_moves(form, tmp_path):
    plan = replanned()
    later = with_terminal(plan.instance, start=plan.instance.terminal.start + timedelta(days=1))
    again = portsched.load_plan(written(plan, tmp_path, form), later)
    assert again.now == plan.now - 1440
    assert facts(again) == {id: (m, s - 1440, e - 1440) for id, (m, s, e) in facts(plan).items()}


@each_form
def test_the_hour_that_occurs_twice_reads_back_exactly(form, tmp_path, caplog):
    night = {"start": datetime(2026, 10, 25), "timezone": "Europe/Berlin"}
    instance = with_terminal(example("small-port").instance, **night)
    tasks = [
        Task(pile="P01", reclaimer="RC01", start=130, end=138),
        Task(pile="P02", reclaimer="RC01", start=190, end=202),
    ]
    plan = Plan(instance=instance, tasks=tasks)
    assert facts(portsched.load_plan(written(plan, tmp_path, form), instance)) == facts(plan)
    assert caplog.messages == []


def test_json_has_the_published_form_and_no_run_times(tmp_path):
    plan = replanned()
    first = written(plan, tmp_path, "json").read_bytes()
    document = json.loads(first)
    assert list(document) == [
        *("format", "figures", "objective", "lower_bound", "start", "timezone", "now"),
        *("changes", "calls", "tasks"),
    ]
    assert (document["start"], document["now"]) == ("2026-03-02T00:00:00", plan.now)
    task, row = next(p for p in zip(plan.tasks, document["tasks"], strict=True) if p[0].waits[1:])
    assert list(row)[:7] == ["kind", "pile", "ship", "reclaimer", "travel", "start", "end"]
    assert row["waits"][0]["cause"] == task.waits[0].cause
    assert written(replace(plan, method="other"), tmp_path, "json").read_bytes() == first


def test_the_published_plan_loads_with_its_two_faults():
    instance = example("tubarao-2020-04").instance
    plan = portsched.load_plan(ROOT / "examples" / "tubarao-2020-04.published.csv", instance)
    assert (plan.makespan, plan.ship_time) == (18_460, 14_778)
    assert [violation.pile for violation in portsched.check(instance, plan)] == ["B1016", "B1016a"]


def _one_task(**fields):
    return json.dumps({"tasks": [{"pile": "B1016", "reclaimer": "RC01", "start": 9} | fields]})


def _load(tmp_path, name, content, **options):
    path = tmp_path / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return portsched.load_plan(path, example("tubarao-2020-04").instance, **options)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("p.json", _one_task(start=1059)),
        ("p.json", _one_task(start="2020-04-17 17:39")),
        ("p.csv", "pile,reclaimer,start\nB1016,RC01,1059\n"),
        ("p.csv", "Week 16\n\nStart;Machine;Stockpile;Remark\r\n1.059; rc01 ;b1016;ok\r\n"),
        ("p.csv", 'pile,reclaimer,start\nB1016,RC01,"1,059"\n'),
        ("p.csv", "Pilha;Recuperadora;Início\nB1016;RC01;17/04/2020 17:39\n".encode("cp1252")),
        ("p.csv", "pile\treclaimer\tstart\nB1016\tRC01\t4/17/2020 5:39 PM\n".encode("utf-16")),
        ("p.csv", "pile,reclaimer,start date,start time\nB1016,RC01,2020-04-17,17:39\n"),
        ("p.csv", "pile,reclaimer,start,start_clock\nB1016,RC01,,2020-04-17 17:39\n"),
        ("p.csv", "pile,reclaimer,start,minute_0\nB1016,RC01,2499,43937\n"),
        ("p.csv", "ï»¿pile,reclaimer,start\nB1016,RC01,1059\n".encode("utf-8-sig")),
    ],
)  # fmt: skip
def test_a_hand_made_task_needs_only_a_pile_a_reclaimer_and_a_start(name, content, tmp_path):
    (task,) = _load(tmp_path, name, content).tasks
    assert task == Task(pile="B1016", ship="SH01", reclaimer="RC01", travel=8, start=1059, end=1257)


def test_round_thousands_are_read_as_the_other_times_are(tmp_path):
    plan = _load(tmp_path, "p.csv", "pile;reclaimer;start;end\nB1016;RC01;7.802;8.000\n")
    assert facts(plan) == {"B1016": ("RC01", 7802, 8000)}


def test_a_sites_own_headings_are_mapped_by_its_settings(tmp_path):
    site = Settings(columns={"tasks": {"Lote": "pile", "Eq": "reclaimer", "T0": "start"}})
    plan = _load(tmp_path, "p.csv", "Lote,Eq,T0\nB1016,RC01,1059\n", settings=site)
    assert facts(plan) == {"B1016": ("RC01", 1059, 1257)}


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("p.json", '{"format": 3, "tasks": []}', "newer than this portsched"),
        ("p.json", '{"piles": []}', "this is an instance"),
        ("p.json", '{"tasks": 5}', "must be a list"),
        ("p.json", '{"tasks": [], "objective": ["makespam"]}', "did you mean 'makespan'"),
        ("p.json", '{"tasks": [], "start": 5}', "must be a date and time"),
        ("p.json", '{"tasks": [], "start": "2020-04-17", "timezone": "Mars"}', "zone is 'Mars'"),
        ("p.json", _one_task(start=1.5), "row 1, column start: .* whole minutes"),
        ("p.json", _one_task(start=10**30), "within"),
        ("p.json", _one_task(start=None), "start has no value"),
        ("p.json", _one_task(travel=-1), "travel is -1"),
        ("p.json", _one_task(tonnes=-5), "tonnes is -5"),
        ("p.json", '{"tasks": [], "calls": [{"berth": "N"}]}', "calls.*ship"),
        ("p.csv", "pile,reclaimer,start,format\nB1016,RC01,5,3\n", "newer than this portsched"),
        ("p.json", _one_task(kind="stack"), "names no delivery"),
        ("p.json", _one_task(edn=20), "did you mean 'end'"),
        ("p.csv", "pile,reclaimer,start\n,RC01,5\n", "row 2, .* neither a pile nor a delivery"),
        ("p.csv", "pile,reclaimer\nB1016,RC01\n", "the column start is missing"),
        ("p.csv", "reclaimer,start\nRC01,5\n", "the column pile is missing"),
        ("p.csv", "pile,reclaimer,start\nB1016,RC01,soon\n", r"row 2, column C \(start\)"),
        ("p.csv", "pile,reclaimer,start\nB1016,RC01,#REF!\n", "spreadsheet error"),
        ("p.csv", "pile,reclaimer,start,now\nA,R,5,7\nB,R,6,8\n", "now differs from row 2"),
        ("p.csv", "pile,reclaimer,start,end,now\nB1016,RC01,5,4,7\n", "ends before it starts"),
        ("p.csv", "pile;reclaimer;start\nB1016;RC01;8.000\n", "8 with a decimal point and 8000"),
        ("p.csv", "", "empty"),
        ("p.xlsx", "pile,reclaimer,start\n", "not an .xlsx workbook"),
        ("p.html", "<html>", "read from .json, .csv or .xlsx"),
    ],
)  # fmt: skip
def test_a_bad_plan_file_gets_its_place_and_cause(name, content, words, tmp_path):
    with pytest.raises(InputError, match=f"{name}.*{words}"):
        _load(tmp_path, name, content)


def test_an_instance_workbook_is_not_taken_for_a_plan(tmp_path):
    instance = example("small-port").instance
    portsched.write_instance(instance, tmp_path / "week.xlsx")
    with pytest.raises(InputError, match="not a plan"):
        portsched.load_plan(tmp_path / "week.xlsx", instance)


@each_form
def test_a_plan_given_as_the_instance_is_called_a_plan(form, tmp_path, caplog):
    path = written(example("tubarao-2020-04"), tmp_path, form)
    with pytest.raises(InputError, match="this is a plan, not an instance") as refusal:
        portsched.load(path)
    assert (len(refusal.value.problems), caplog.messages) == (1, [])


@pytest.mark.parametrize("form", ["json", "csv"])
@settings(max_examples=120)
@given(data=st.data())
def test_a_mutated_plan_gives_a_plan_or_an_input_error(form, data, tmp_path):
    plan = hostile()
    text = written(plan, tmp_path, form).read_text(encoding="utf-8")
    at = data.draw(st.integers(0, len(text)))
    insert = data.draw(st.sampled_from(["", ",", '"', "\n", "-", "9" * 12, "null", "[]", ".5"]))
    path = tmp_path / f"mutated.{form}"
    path.write_text(text[:at] + insert + text[at + data.draw(st.integers(0, 9)) :], "utf-8")
    try:
        again = portsched.load_plan(path, plan.instance)
    except InputError as error:
        assert path.name in str(error)
    else:
        assert portsched.evaluate(again).violations is not None


def test_the_workbook_has_its_sheets_dates_and_frozen_headings(tmp_path):
    book = openpyxl.load_workbook(written(example("tubarao-2020-04"), tmp_path, "xlsx"))
    shown = [sheet for sheet in book if sheet.sheet_state == "visible"]
    assert [sheet.title for sheet in shown] == [
        "Summary",
        "Tasks",
        "Ships",
        "Work list",
        "Resources",
    ]
    assert {sheet.freeze_panes for sheet in shown} == {"A2"}
    tasks = book["Tasks"]
    assert [cell.value for cell in tasks[2][:3]] == ["H1115", "RC05", datetime(2020, 4, 17, 5, 25)]
    assert tasks.column_dimensions["C"].width > len("Fri 2020-04-17 05:25")
    assert tasks["B2"].fill.fgColor.rgb != tasks["F2"].fill.fgColor.rgb
    work = [(row[0], row[2]) for row in book["Work list"].iter_rows(min_row=2, values_only=True)]
    assert len(work) == 46
    assert work == sorted(work)


def test_no_id_becomes_a_formula_and_accents_open_in_excel(tmp_path):
    book = openpyxl.load_workbook(written(hostile(), tmp_path, "xlsx"))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    assert not any(cell.data_type == "f" for cell in cells)
    text = written(hostile(), tmp_path, "csv").read_bytes().decode()
    assert text.startswith("\ufeff")
    assert "Pátio" in text
    cells = [cell for row in csv.reader(text.splitlines()) for cell in row]
    assert "'=1+1" in cells
    assert not any(cell.startswith(("=", "@")) for cell in cells)


@pytest.mark.skipif(shutil.which("soffice") is None, reason="LibreOffice is not installed")
def test_a_workbook_saved_by_libreoffice_reads_the_same(tmp_path, caplog):
    plans = {"replanned": replanned(), "hostile": hostile()}
    for name, plan in plans.items():
        portsched.write(plan, tmp_path / f"{name}.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "again"]
    files = [f"{name}.xlsx" for name in plans]
    subprocess.run([*command, *files], cwd=tmp_path, check=True, capture_output=True)
    for name, plan in plans.items():
        again = portsched.load_plan(tmp_path / "again" / f"{name}.xlsx", plan.instance)
        assert portsched.evaluate(again).tasks == plan.tasks
    assert caplog.messages == []
