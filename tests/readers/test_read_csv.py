"""Folders of CSV files as they are really saved and typed."""

# ruff: noqa: E501  (a case is easier to read on one line)

import logging
from dataclasses import replace
from datetime import datetime

import pytest
from reader_cases import (
    EXAMPLES,
    PILES,
    RECLAIMERS,
    SHIPS,
    clean,
    folder,
    only_problem,
    problems,
    warnings,
)

import portsched
from portsched import Settings, load

HEAD, BODY = PILES.split("\n", 1)
SAME_PILES = {
    "bom": PILES.encode("utf-8-sig"),
    "utf-16 with tabs": PILES.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": PILES.encode("utf-16-le"),
    "windows-1252": f"Programação\n{PILES}".encode("cp1252"),
    "semicolons": PILES.replace(",", ";"),
    "sep line": "sep=|\n" + PILES.replace(",", "|"),
    "old mac line ends": PILES.replace("\n", "\r"),
    "titles": f"Stock, week 12\nExported by:,TOS\n\n{PILES}",
    "empty rows and columns": ",,,\n" + "".join(f",{row},\n,,\n" for row in PILES.split()),
    "total": PILES + "Total,,,,12000\n",
    "total of every column": PILES + "TOTAL,,40,100,12000\n",
    "total with no label": PILES + ",,,,12000\n",
    "subtotal": PILES.replace("P3", "Subtotal,A,,,10000\nP3"),
    "footer": PILES + "\nSource: the terminal system\n",
    "repeated headings": PILES.replace("P3", f"{HEAD}\nP3"),
    "dashes": f"{HEAD}\n--,--,--,--,--\n,,,,-\n{BODY}",
    "units row": f"Pile,Yard,From,To,Quantity\n,,m,m,(t)\n{BODY}",
    "two rows of headings": f"Pile,Yard,Position (m),,Tonnes\n,,From,To,\n{BODY}",
    "portuguese": f"PILHA,Pátio,De,Até,Quantidade (ton)\n{BODY}",
    "synonyms": f"Stockpile,Stockyard,From (m),To [m],Weight MT\n{BODY}",
    "numbered": f"Pile No.,Yard No,From,To,Tonnes wet\n{BODY}",
    "columns reversed": "".join(",".join(row.split(",")[::-1]) + "\n" for row in PILES.split()),
    "stray spaces": PILES.replace(",", "\xa0, ").replace("P1", "\u200bP1"),
    "case of references": PILES.replace("P2,A", "P2,a"),
    "code fence": f"```csv\n{PILES}```\n",
    "english thousands": PILES.replace("4000", '"4,000"'),
    "spaced thousands": PILES.replace("4000", "4\u202f000"),
    "exponent": PILES.replace("4000", "4.0E+03"),
    "full-width digits": PILES.replace("4000", "４０００"),
    "unit in the cell": PILES.replace("4000", "4 kt").replace("6000", "6000t"),
    "kilotonnes": PILES.replace("tonnes", "Tonnes (kt)").replace("000", ""),
    "thousands of tonnes": PILES.replace("000", "").replace("tonnes", "Quantity ('000 t)"),
    "unit with no brackets": PILES.replace("tonnes", "tonnes_kg").replace("000", "000000"),
    "unit in the units row": PILES.replace("tonnes\n", "tonnes\n,,,,kt\n").replace("000", ""),
    "unit of a group": ",,Position (cm),,\nid,yard,From,To,tonnes\n"
    "P1,A,0,2000,4000\nP2,A,3000,6000,6000\nP3,B,1000,2000,2000\n",
    "text formula": PILES.replace("P1", '"=""P1"""'),
}


@pytest.mark.parametrize("name", SAME_PILES)
def test_an_ordinary_file_reads_as_the_clean_one(tmp_path, name):
    assert load(folder(tmp_path, piles=SAME_PILES[name])) == clean()


@pytest.mark.parametrize(
    "changed",
    [
        {"ships": SHIPS.replace("P1, P3", "p1 e P 3")},
        {"ships": SHIPS.replace("P1, P3", "P1; and P3")},
        {"ships": SHIPS.replace("P1, P3", "P1\nP3")},
        {"ships": SHIPS.replace("P1, P3", "P1 P3")},
        {"ships": "Vessel:,Aurora,ETA:,noon\n\n" + SHIPS},
        {"ships": "id,berthing,piles,berth,due\nS1,0,P1;P3,-,n/a\nS2,5,P2,-,\n"},
        {"reclaimers": "id,Speed (m/h),Rate (t/min),yards\nR1,720,50,A\nR2,600,40,B\n"},
        {"reclaimers": RECLAIMERS.replace("yards\n", "yards\n,min,h,\n")},
        {"piles": None, "Pilhas": PILES},
        {"piles": None, "piles week 12": PILES},
        {"piles": None, "export": PILES},
        {
            "piles_old": PILES.replace("4000", "1"),
            "plan": "pile,reclaimer,start\nP1,R1,0\n",
            "x": "",
        },
        {"terminal": "rounding;Up\nformat;1\n"},
    ],
)
def test_other_ordinary_folders(tmp_path, changed):
    assert load(folder(tmp_path, **changed)) == clean()


def test_the_brazilian_sample_is_the_toml_case(caplog):
    caplog.set_level(logging.INFO, "portsched")
    read, case = load(EXAMPLES / "tubarao-ptbr"), load(EXAMPLES / "tubarao-2020-04.toml")
    assert replace(read, piles=[replace(pile, extra={}) for pile in read.piles]) == case
    assert read.pile("A0420").extra == {"Observações": "úmido"}
    assert "decimal comma" in caplog.text and "day first" in caplog.text
    assert not warnings(caplog)


@pytest.mark.parametrize(
    "id", ["007", "1E3", "NA", "Total", "None", "1.50", "T", "Name", "Sand and Ore"]
)
def test_ids_stay_as_typed(tmp_path, id):
    instance = load(folder(tmp_path, piles=PILES.replace("P3", id), ships=SHIPS.replace("P3", id)))
    assert instance.piles[2].id == id and instance.ships[0].piles == ("P1", id)


@pytest.mark.parametrize(
    ("changed", "expected"),
    [
        ({"piles": PILES.replace("6000", "about 6")}, "piles.csv, row 3, column E (tonnes): tonnes is 'about 6'"),
        ({"piles": PILES.replace("6000", "")}, "row 3, column E (tonnes): tonnes has no value"),
        ({"piles": PILES.replace("6000", "#REF!")}, "error #REF!"),
        ({"piles": PILES.replace("6000", "6,000")}, "row 3: the row has 6 cells under 5 headings"),
        ({"piles": PILES.replace("6000", "6000 lb")}, "unit"),
        ({"piles": PILES.replace("6000", "6.000")}, "the setting decimal"),
        ({"piles": PILES.replace("tonnes", "Quantity (m3)")}, "the unit 'm3'"),
        ({"piles": PILES.replace("tonnes", "Quantity (Mt)")}, "the unit 'mt'"),
        ({"piles": PILES.replace("tonnes", "tones")}, "tonnes is missing (is 'tones'"),
        ({"piles": PILES.replace("P2", '"P2')}, "row 3 opens a quote"),
        ({"piles": PILES.replace("P2", "")}, "row 3, column A (id): id has no value"),
        ({"piles": f"Склад угля\n{PILES}".encode("cp1251")}, "save it as UTF-8"),
        ({"piles": "id,yard,from,to,mass,weight\nP1,A,0,1,5,6\nP2,A,0,1,5,6\nP3,B,0,1,5,6\n"}, "both stand for tonnes"),
        ({"piles": ""}, "piles.csv: the file is empty"),
        ({"piles": BODY}, "no row holds the headings of piles"),
        ({"piles": None}, "there is no file piles.csv"),
        ({"Pilhas": PILES}, "could both be the table piles"),
        ({"ships": SHIPS.replace("P3", "P33")}, "there is no pile 'P33' (did you mean 'P3'?)"),
        ({"ships": SHIPS.replace(",5,", ",05:20,")}, "a time of day with no date"),
        ({"ships": SHIPS.replace(",5,", ",5.5,")}, "whole minutes"),
        ({"ships": SHIPS.replace("berthing", "Berthing (UTC)")}, "the unit 'utc'"),
        ({"ships": "id,berthing\nS1,0\nS2,5\n"}, "the ships have no piles"),
        ({"terminal": "setting,value\nname,x\nroundng,down\n"}, "row 3, column B (value): unknown setting 'roundng' (did you mean 'rounding'?)"),
        ({"terminal": "setting,value\nrounding,sideways\n"}, "row 2, column B (value): rounding is 'sideways'"),
        ({"terminal": "setting,value\nformat,3\n"}, "upgrade portsched"),
    ],
)  # fmt: skip
def test_a_fault_gives_one_message_at_its_place(tmp_path, caplog, changed, expected):
    assert expected in only_problem(folder(tmp_path, **changed))
    assert "order" not in warnings(caplog)


def test_faults_of_cells_and_of_references_come_together(tmp_path):
    piles = PILES.replace("4000", "x").replace("30,60", "60,30")
    found = problems(folder(tmp_path, piles=piles, ships=SHIPS.replace("5,P2", "soon,P9")))
    assert [(p.row, p.column) for p in found] == [
        (2, "E (tonnes)"),
        (3, "D (to_m)"),
        (3, "B (berthing)"),
        (3, "C (piles)"),
    ]


def test_one_csv_file_is_not_an_instance(tmp_path):
    assert "give the folder" in only_problem(folder(tmp_path) / "piles.csv")


@pytest.mark.parametrize(
    ("changed", "expected"),
    [
        ({"ships": 'id,berthing,piles,demurage\nS1,0,"P1, P3",5\nS2,5,P2,\n'}, "did you mean 'demurrage_per_day'"),
        ({"ships": "id,berthing,piles,Due at the latest\nS1,0,P1,5\n"}, "did you mean 'due'"),
        ({"piles": PILES.replace("000", ""), "reclaimers": RECLAIMERS.replace("3000", "3").replace("2400", "2.4")}, "very slow"),
        ({"piles": PILES.replace("4000", "4")}, "under a minute"),
        ({"piles": PILES.replace("4000", "4000000")}, "over a week"),
        ({"piles": PILES.replace("4000", "4.125").replace("6000", "6000.5")}, "'4.125' is 4.125"),
        ({"reclaimers": RECLAIMERS.replace(",B", ",B;A|B")}, "put commas between"),
        ({"ships": 'id,berthing,piles,berth\nS1,0,"P1, P3",TBA\nS2,5,P2,TBA\n'}, "leave the cell empty"),
        ({"ships": 'id,berthing,piles,berth\nS1,0,"P1, P3",Nort\n', "berths": "id,changeover_min\nNorth,5\n"}, "no ship names berth 'North'"),
        ({"ships": SHIPS.replace(",0,", ",45000,").replace(",5,", ",45001,")}, "number for 2023-03-15"),
        ({"ships": 'id,berthing,piles,berth\nS1,0,P1,North\nS2,5,P2,Nroth\n', "berths": "id,changeover_min\nNorth,5\n"}, "did you mean 'North'"),
        ({"ships": SHIPS.replace(",0,", ",-50000,")}, "berths 34 days before the plan begins"),
        ({"downtime": "resource,start,end\nR1,-525600,-525000\n"}, "check the year"),
        ({"stops": "resource,start,end\nR1,0,5\n"}, "if it is the table downtime"),
        ({"piles (2)": PILES}, "the table piles is read from 'piles'"),
    ],
)  # fmt: skip
def test_a_likely_slip_gets_a_warning(tmp_path, caplog, changed, expected):
    load(folder(tmp_path, **changed))
    assert expected in warnings(caplog)


@pytest.mark.parametrize("names", [("Pier 1", "Pier 12"), ("Pier A", "Pier B"), ("North", "South")])
def test_a_berth_without_a_row_is_no_slip(tmp_path, caplog, names):
    ships = "id,berthing,piles,berth\nS1,0,P1,{}\nS2,5,P2,{}\n".format(*names)
    load(folder(tmp_path, ships=ships, berths=f"id,changeover_min\n{names[0]},5\n"))
    assert not warnings(caplog)


def test_names_that_differ_in_case_or_a_full_stop_are_one_resource(tmp_path):
    reclaimers = "id,speed,rate,yards,conveyors\nR1,12,3000,A,C 1\nR2,10,2400,b,c1\n"
    ships = 'id,berthing,piles,berth\nS1,0,"P1, P3",North.\nS2,5,P2,NORTH\n'
    tables = {"berths": "id,changeover\nNorth,2:00\n", "downtime": "resource,start,end\nr1,0,9\n"}
    instance = load(folder(tmp_path, reclaimers=reclaimers, ships=ships, **tables))
    assert [machine.conveyors for machine in instance.reclaimers] == [("C 1",), ("C 1",)]
    assert [ship.berth for ship in instance.ships] == ["North", "North"]
    assert (instance.berths[0].changeover_min, instance.downtime[0].resource) == (120, "R1")


def test_a_reference_that_fits_two_ids_is_not_guessed(tmp_path):
    piles = PILES + "Ab,A,0,1,500\naB,A,0,1,500\n"
    assert "no pile 'ab'" in only_problem(folder(tmp_path, piles=piles, ships=SHIPS + "S3,9,ab\n"))


def _by_rows(tmp_path, *rows, headings="ship,order", ships="id,berthing\nS1,0\n"):
    lines = [f"{HEAD},{headings}", *map(",".join, zip(BODY.split(), rows, strict=True))]
    return folder(tmp_path, piles="\n".join(lines), ships=ships)


def test_ship_and_order_on_the_piles(tmp_path, caplog):
    caplog.set_level(logging.INFO, "portsched")
    assert load(_by_rows(tmp_path, "S1,10", "s1,2", "S1,2")).ships[0].piles == (("P2", "P3"), "P1")
    assert "as a step" in caplog.text
    assert load(_by_rows(tmp_path, "S1", "", "S1", headings="Vessel")).ships[0].piles == (
        "P1",
        "P3",
    )
    assert load(_by_rows(tmp_path, "S1,1", "S2,1", "S1,2", ships=SHIPS)) == clean()


def test_ship_and_order_must_be_whole_and_agree(tmp_path):
    assert "an order but no ship" in only_problem(_by_rows(tmp_path, "S1,1", ",2", ","))
    assert "order must be a number" in only_problem(_by_rows(tmp_path, "S1,1", "S1,", ","))
    assert "there is no ship 'S9'" in only_problem(_by_rows(tmp_path, "S9,1", ",", ","))
    assert "order differs" in only_problem(_by_rows(tmp_path, "S1,2", "S2,1", "S1,1", ships=SHIPS))
    assert "does not have it" in only_problem(_by_rows(tmp_path, "S2,", "S2,", "S1,", ships=SHIPS))


def test_extra_columns_keep_their_heading_and_get_a_type(tmp_path):
    path = _by_rows(
        tmp_path, "ore,1,007", "coal,2.5,8", ",,", headings="Product,priority,lot", ships=SHIPS
    )
    assert [dict(pile.extra) for pile in load(path).piles] == [
        {"Product": "ore", "priority": 1, "lot": "007"},
        {"Product": "coal", "priority": 2.5, "lot": "8"},
        {},
    ]


def test_the_decimal_mark_is_settled_across_tables(tmp_path):
    piles = PILES.replace(",", ";").replace("000", ".000")
    assert "the setting decimal" in only_problem(folder(tmp_path, piles=piles))
    assert load(folder(tmp_path, piles=piles), settings=Settings(decimal=",")) == clean()
    brazilian = RECLAIMERS.replace(",", ";").replace("12", "12,0")
    assert load(folder(tmp_path, piles=piles, reclaimers=brazilian)) == clean()
    assert load(folder(tmp_path, piles=piles.replace("tonnes", "Toneladas"))) == clean()
    assert "decimal point" in only_problem(folder(tmp_path, reclaimers=brazilian), decimal=".")


def test_a_point_in_another_table_does_not_shrink_brazilian_tonnes(tmp_path):
    piles, english = (
        PILES.replace(",", ";").replace("000", ".000"),
        RECLAIMERS.replace("12", "12.0"),
    )
    assert "the setting decimal" in only_problem(folder(tmp_path, piles=piles, reclaimers=english))
    mixed = piles.replace(";20;", ";20,0;")
    assert "the setting decimal" in only_problem(folder(tmp_path, piles=mixed, reclaimers=english))


def _dated(tmp_path, first, second, heading="berthing", **tables):
    ships = f"id;{heading};piles\nS1;{first};P1, P3\nS2;{second};P2\n"
    return folder(tmp_path, ships=ships, **tables)


@pytest.mark.parametrize(
    ("first", "second", "heading"),
    [
        ("2020-04-12T05:20", "2020-04-13 17:00:00", "berthing"),
        ("12/04/2020 05:20", "13/04/2020 17:00", "berthing"),
        ("4/12/20 5:20 AM", "4/13/20 5 PM", "berthing"),
        ("12-Apr-20 05:20", "Monday, April 13th, 2020 at 5:00 p.m.", "berthing"),
        ("12 de abril de 2020 às 5h20", "13/abr/2020 17h", "berthing"),
        ("2020-04-12T05:20-03:00", "2020-04-13T20:00Z", "berthing"),
        ("43933.22222", "43934.70833", "berthing"),
        ("12/04/2020;05:20", "13/04/2020;17:00", "Data de Atracação;Hora"),
    ],
)
def test_dates(tmp_path, first, second, heading):
    instance = load(_dated(tmp_path, first, second, heading))
    assert instance.terminal.start == datetime(2020, 4, 12)
    assert [ship.berthing for ship in instance.ships] == [320, 2460]


def test_day_and_month_are_never_guessed(tmp_path, caplog):
    path = _dated(tmp_path, "03/04/2020", "05/04/2020")
    assert "3 April 2020 or 4 March 2020" in only_problem(path) and "date_order" in only_problem(
        path
    )
    assert load(path, settings=Settings(date_order="dmy")).ships[1].berthing == 2 * 1440
    assert load(path, settings=Settings(date_order="mdy")).ships[1].berthing == 61 * 1440
    named = _dated(tmp_path, "03/04/2020", "05/04/2020", "Berthing (mm/dd/yyyy)")
    assert load(named).terminal.start == datetime(2020, 3, 4)
    assert "cannot be day first" in only_problem(_dated(tmp_path, "13/04/2020", "04/14/2020"))
    assert "month first" in only_problem(
        _dated(tmp_path, "13/04/2020", "04/04/2020"), date_order="mdy"
    )
    assert load(_dated(tmp_path, "03/04/2020 00:00", "03/04/2020 00:05")).ships == clean().ships
    assert "is read day first" in warnings(caplog)


def test_a_whole_date_number_near_the_start_is_not_taken_for_minutes(tmp_path):
    terminal = "setting,value\nstart,2020-04-12\n"
    assert "2020-04-13" in only_problem(_dated(tmp_path, "43934", "43935", terminal=terminal))
    path = _dated(tmp_path, "43934", "43935", "Berthing (min)", terminal=terminal)
    assert load(path).ships[0].berthing == 43934


def test_clock_changes(tmp_path, caplog):
    zone = {"terminal": "setting,value\ntimezone,europe/london\n"}
    spring = load(_dated(tmp_path, "2024-03-31 00:30", "2024-03-31 02:30", **zone))
    assert [ship.berthing for ship in spring.ships] == [30, 90]
    assert "clocks skip" in only_problem(_dated(tmp_path, "2024-03-31", "2024-03-31 01:30", **zone))
    autumn = load(_dated(tmp_path, "2024-10-27 01:30", "2024-10-27 01:30+00:00", **zone))
    assert [ship.berthing for ship in autumn.ships] == [90, 150]
    assert "occurs twice" in warnings(caplog)


def test_the_terminal_sheet_may_run_across(tmp_path):
    terminal = (
        "Rounding,Early travel,Rail gap (km),Objective\npara baixo,sim,0.03,Ship time;travel\n"
    )
    assert load(folder(tmp_path, terminal=terminal)).terminal == portsched.Terminal(
        rounding="down", early_travel=True, rail_gap_m=30, objective=["ship_time", "travel"]
    )
