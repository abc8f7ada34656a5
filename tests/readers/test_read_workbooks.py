"""Workbooks: what only they can hold, and each way in which they fail."""

import shutil
import subprocess
from datetime import datetime, time

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from reader_cases import clean, edited, only_problem, saved, warnings, workbook

from portsched import load, write_instance
from portsched.readers.instance.starter import starter_instance
from portsched.readers.sources import files, worksheet
from portsched.readers.sources import workbook as workbook_reader

PILES_PART = "xl/worksheets/sheet2.xml"


def test_titles_offsets_text_numbers_and_other_sheets(tmp_path):
    book = workbook()
    book.create_sheet("Cover", 0).append(["Week 12", "=1/0"])
    piles = book["piles"]
    piles["E2"] = " 4000 "
    piles.move_range("A1:E4", rows=3, cols=1)
    piles["A1"] = "Stock"
    piles.merge_cells("A1:F1")
    piles["B9"], piles["F9"] = "Total", "=SUM(F5:F7)"
    piles.title = "PILHAS"
    assert load(saved(book, tmp_path).rename(tmp_path / "week.XLSM")) == clean()


def test_a_number_is_an_id_without_a_point(tmp_path):
    book = workbook()
    book["piles"]["A3"], book["ships"]["C3"], book["ships"]["A3"] = 7.0, 7, "007"
    ship = load(saved(book, tmp_path)).ships[1]
    assert (ship.id, ship.piles) == ("007", ("7",))


def test_merged_cells_give_their_value_to_each_row(tmp_path):
    book = workbook()
    book["piles"].merge_cells("B2:B3")
    ships = book["ships"]
    ships.insert_rows(3)
    ships["C2"], ships["C3"] = "P1", "P3"
    ships.merge_cells("A2:A3")
    ships.merge_cells("B2:B3")
    assert load(saved(book, tmp_path)) == clean()


def test_hidden_rows_and_sheets_are_read_and_named(tmp_path, caplog):
    book = workbook()
    book["piles"].row_dimensions[3].hidden = True
    book["ships"].sheet_state = "hidden"
    old = book.copy_worksheet(book["piles"])
    old.title, old.sheet_state, old["E2"] = "Pilhas", "hidden", 1
    assert load(saved(book, tmp_path)) == clean()
    assert "rows are read like any other: 3" in warnings(caplog)
    assert "ships: the sheet is hidden" in warnings(caplog)


@pytest.mark.parametrize("epoch", [None, CALENDAR_MAC_1904])
def test_date_cells(tmp_path, epoch):
    book = workbook()
    book.epoch = epoch or book.epoch
    book["ships"]["B2"] = datetime(2020, 4, 17, 5, 19, 59, 999_000)
    book["ships"]["B3"] = "18/04/2020 00:05"
    instance = load(saved(book, tmp_path))
    assert instance.terminal.start == datetime(2020, 4, 17)
    assert [ship.berthing for ship in instance.ships] == [320, 1445]


def test_dates_that_the_spreadsheet_swapped_are_refused(tmp_path):
    book = workbook()
    book["ships"]["B2"], book["ships"]["B3"] = datetime(2020, 12, 4), "13/04/2020"
    assert "swapped day and month" in only_problem(saved(book, tmp_path))


def test_a_formula_is_read_by_its_saved_value(tmp_path):
    book = workbook()
    book["piles"]["E2"] = "=2*2000"
    path = saved(book, tmp_path)
    assert "piles, row 2, column E (tonnes): the cell holds a formula with no" in only_problem(path)
    assert load(edited(path, PILES_PART, b"2000</f>", b"2000</f><v>4000</v>")) == clean()


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "expected"),
    [
        ("piles", "E3", "#DIV/0!", "row 3, column E (tonnes): the cell shows the error #DIV/0!"),
        ("piles", "E3", True, "must be a number"),
        ("piles", "E3", "6,000", "the setting decimal"),
        ("piles", "C3", datetime(2020, 1, 2), "format the cell as a number"),
        ("piles", "A3", datetime(2020, 1, 2), "format the cell as text"),
        ("ships", "B3", time(5, 20), "a time of day with no date"),
        ("reclaimers", "D2", 1.2, "may have been a list"),
    ],
)
def test_a_bad_cell(tmp_path, sheet, cell, value, expected):
    book = workbook()
    book[sheet][cell] = value
    assert expected in only_problem(saved(book, tmp_path))


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("a.xlsx", b"", "empty"),
        ("a.xlsx", b"id,yard\n", "not an .xlsx workbook"),
        ("a.xls", files.OLE, "old .xls"),
        ("a.xlsx", files.OLE + bytes(500), "old .xls"),
        ("a.xlsx", files.OLE + "EncryptedPackage".encode("utf-16-le"), "is password-protected"),
        ("a.docx", b"x", "no loader takes this file"),
    ],
)
def test_a_file_that_is_no_workbook(tmp_path, name, content, expected):
    (tmp_path / name).write_bytes(content)
    assert expected in only_problem(tmp_path / name)


def test_a_truncated_workbook(tmp_path):
    path = saved(workbook(), tmp_path)
    path.write_bytes(path.read_bytes()[:-500])
    assert "truncated" in only_problem(path)


def test_entities_are_not_expanded(tmp_path):
    declared = b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet'
    assert "damaged" in only_problem(
        edited(saved(workbook(), tmp_path), PILES_PART, b"<worksheet", declared)
    )


@pytest.mark.parametrize(
    ("module", "limit"),
    [(files, "MAX_FILE_BYTES"), (workbook_reader, "MAX_UNPACKED_BYTES"), (worksheet, "MAX_ROWS")],
)
def test_limits(tmp_path, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 3)
    assert "limit" in only_problem(saved(workbook(), tmp_path))


def test_a_sheet_formatted_to_the_last_row(tmp_path):
    rows = b"".join(b'<row r="%d"><c r="A%d" s="0"/></row>' % (n, n) for n in range(5, 1_048_577))
    path = edited(saved(workbook(), tmp_path), PILES_PART, b"</sheetData>", rows + b"</sheetData>")
    assert load(path) == clean()


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_a_workbook_saved_again_by_libreoffice(tmp_path):
    write_instance(starter_instance(), tmp_path / "week.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [
        "soffice",
        profile,
        "--headless",
        "--convert-to",
        "xlsx",
        "--outdir",
        "again",
        "week.xlsx",
    ]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert load(tmp_path / "again" / "week.xlsx") == starter_instance()
