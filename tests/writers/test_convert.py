"""Saving an instance in each form gives the same instance back."""

import shutil
from dataclasses import replace
from datetime import datetime

import format_2
import openpyxl
import pytest
from hypothesis import Phase, given, settings
from reader_cases import EXAMPLES, clean, warnings
from strategies import harbours, instances

from portsched import InputError, Instance, Settings, Terminal, load, write_instance
from portsched.formats.schema import TABLES
from portsched.readers.instance.starter import starter_instance

FORMS = ("week.xlsx", "week", "week.json", "week.toml")
SUITE = sorted((EXAMPLES.parent / "benchmarks" / "suite").glob("*.toml"))


def assert_survives(instance, folder):
    current = instance
    for form in FORMS:
        write_instance(current, folder / form)
        current = load(folder / form)
        assert current == instance, form


@pytest.mark.parametrize("path", [*SUITE, EXAMPLES / "tubarao-ptbr"], ids=lambda path: path.stem)
def test_the_suite_survives_every_form(tmp_path, path):
    assert_survives(load(path), tmp_path)


@settings(max_examples=8)
@given(instances())
def test_random_instances_survive(tmp_path, instance):
    assert_survives(instance, tmp_path)


@settings(max_examples=10, phases=[Phase.generate])
@given(harbours())
def test_random_harbours_survive(tmp_path, instance):
    assert_survives(instance, tmp_path)


def test_every_column_survives(tmp_path):
    assert_survives(format_2.INSTANCE, tmp_path)
    site = Settings(decimal=",")
    write_instance(format_2.INSTANCE, tmp_path / "brazil", settings=site)
    assert load(tmp_path / "brazil") == format_2.INSTANCE


def test_an_empty_instance_survives(tmp_path):
    assert_survives(Instance(), tmp_path)


def _with_awkward_text(id):
    base = clean()
    return replace(
        base,
        reclaimers=[
            replace(base.reclaimers[0], yards=[id, "A"], conveyors=[id, "e", "C"]),
            base.reclaimers[1],
        ],
        piles=[
            replace(base.piles[0], id=id, yard=id, extra={id: id, "ship": "x"}),
            *base.piles[1:],
        ],
        ships=[replace(base.ships[0], id=id, piles=[[id, "P3"]]), base.ships[1]],
        terminal=Terminal(name=id),
    )


@pytest.mark.parametrize(
    "id",
    ["=1+1", "@SUM(A1)", "-5x", "'=x", "007", 'a, "b"; c+d', "D e E", "Total", "# x: y", "_x0041_"],
)
def test_text_stays_text(tmp_path, id):
    assert_survives(_with_awkward_text(id), tmp_path)
    book = openpyxl.load_workbook(tmp_path / "week.xlsx")
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    text = (tmp_path / "week" / "piles.csv").read_text(encoding="utf-8")
    assert not any(f"{before}{sign}" in text for before in "\n," for sign in "=@-")


def test_fractions_extras_and_a_repeated_hour_survive(tmp_path):
    base = clean()
    extra = {"priority": 2, "moisture": 8.125, "urgent": True}
    instance = replace(
        base,
        reclaimers=[*base.reclaimers, replace(base.reclaimers[0], id="spare", yards=[])],
        piles=[
            replace(base.piles[0], tonnes=400.125, to_m=0.1 + 0.2, extra=extra),
            *base.piles[1:],
        ],
        ships=[replace(base.ships[0], berthing=90, due=150), base.ships[1]],
        terminal=Terminal(start=datetime(2024, 10, 27), timezone="Europe/London"),
    )
    assert_survives(instance, tmp_path)
    site = Settings(decimal=",")
    write_instance(instance, tmp_path / "brazil", settings=site)
    assert load(tmp_path / "brazil", settings=site) == instance


def test_the_starter_workbook_explains_every_column(tmp_path, caplog):
    write_instance(starter_instance(), tmp_path / "week.xlsx")
    book = openpyxl.load_workbook(tmp_path / "week.xlsx")
    for table in TABLES:
        sheet = book[table.name]
        headings = sheet["A"][1:] if table.name == "terminal" else sheet[1]
        assert (sheet.max_row > 1) == (table.format == 1)
        assert all(cell.comment.text for cell in headings)
    assert load(tmp_path / "week.xlsx") == starter_instance() and not warnings(caplog)


def test_saving_over_a_folder_leaves_no_old_table(tmp_path):
    write_instance(starter_instance(), tmp_path / "week")
    write_instance(clean(), tmp_path / "week")
    assert load(tmp_path / "week") == clean()


@pytest.mark.parametrize("name", ["week.csv", "week.xls", "missing/week.toml", "missing/week"])
def test_a_path_that_cannot_be_written(tmp_path, name):
    with pytest.raises(InputError):
        write_instance(clean(), tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_folder_with_tables_under_other_names_is_left_readable(tmp_path):
    folder = shutil.copytree(EXAMPLES / "tubarao-ptbr", tmp_path / "week")
    instance = load(folder)
    with pytest.raises(InputError, match=r"Navios\.csv: would clash with the new ships\.csv"):
        write_instance(instance, folder)
    assert load(folder) == instance
