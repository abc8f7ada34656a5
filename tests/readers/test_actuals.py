from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest
from command import portsched as run
from yard import spell, yard

import portsched
from portsched import InputError, Terminal

DATED = yard(terminal=Terminal(start=datetime(2027, 1, 14)))
FILES = {
    "a.csv": "Pilha;Máquina;Início;Fim;Toneladas\n"
    "a1;RC01;14/01/2027 00:02;14/01/2027 02:00;11800\n",
    "a.json": '{"actuals": [{"pile": "A1", "reclaimer": "RC01", "start": 2, "end": 120, '
    '"tonnes": 11800}]}',
    "a.toml": 'format = 2\n[[actuals]]\npile = "A1"\nreclaimer = "RC01"\n'
    "start = 2027-01-14T00:02:00\nend = 120\ntonnes = 11800\n",
}


def saved(path, text):
    path.write_text(text, encoding="utf-8")
    return path


@pytest.mark.parametrize("name", FILES)
def test_each_form_gives_the_same_rows(name, tmp_path):
    instance = portsched.load_actuals(saved(tmp_path / name, FILES[name]), DATED)
    assert instance == replace(DATED, actuals=[spell("A1", 2, 120, 11800)])


def test_a_workbook_with_a_title_and_a_sites_own_column(tmp_path, caplog):
    book = openpyxl.Workbook()
    book.active.append(["Weather"])
    sheet = book.create_sheet("Export")
    for row in (["Shift log"], ["pile", "machine", "start", "crew"], ["A1", "RC01", 2, "night"]):
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    (row,) = portsched.load_actuals(tmp_path / "a.xlsx", DATED).actuals
    assert (row.pile, row.start, row.end, row.extra) == ("A1", 2, None, {"crew": "night"})
    assert "and not 'Sheet'" in caplog.text


def test_a_row_replaces_the_instances_own_for_that_spell_and_no_other(tmp_path):
    other = spell("A2", 5, reclaimer="RC02")
    instance = replace(DATED, actuals=[spell("A1", 2), other])
    updated = portsched.load_actuals(saved(tmp_path / "a.csv", FILES["a.csv"]), instance)
    assert updated.actuals == (other, spell("A1", 2, 120, 11800))


@pytest.mark.parametrize(
    ("name", "text", "fault"),
    [
        ("a.csv", "pile,reclaimer,start\nA1,RC01,2\nA9,RC01,5\n", r"row 3, column A \(pile\).*A9"),
        ("a.csv", "pile,reclaimer,start,end\nA1,RC01,9,5\n", r"row 2, column D \(end\)"),
        ("a.csv", "pile,reclaimer,start\nA1,RC01,soon\n", r"row 2, column C \(start\)"),
        ("a.csv", "pile,start\nA1,2\n", "reclaimer"),
        ("a.json", '{"tasks": []}', "one list called 'actuals'"),
        ("a.pdf", "", "are read from .csv"),
    ],
)
def test_a_fault_has_its_place_in_the_file(name, text, fault, tmp_path):
    with pytest.raises(InputError, match=f"{name}.*{fault}"):
        portsched.load_actuals(
            saved(tmp_path / name, text), replace(DATED, actuals=[spell("A2", 1)])
        )


def test_solve_and_check_take_the_file_and_never_write_over_it(tmp_path):
    week, plan = tmp_path / "week.toml", tmp_path / "plan.json"
    portsched.write_instance(DATED, week)
    actuals = saved(tmp_path / "a.csv", FILES["a.csv"])
    assert run("solve", week, "--actuals", actuals, "--now", 150, "-o", plan).status == 0
    assert run("check", week, plan, "--actuals", actuals).status == 0
    saved(actuals, FILES["a.csv"].replace("11800", "11000"))
    assert "must be as the actuals have it" in run("check", week, plan, "--actuals", actuals).out
    for source in (actuals, week):
        before = source.read_bytes()
        assert run("solve", week, "--actuals", actuals, "-o", source).status == 2
        assert source.read_bytes() == before
