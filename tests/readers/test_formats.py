"""Which format a file is read in, and which it is written in."""

import json
from dataclasses import replace

import pytest
from reader_cases import PILES, clean, folder, only_problem, told

import portsched
from portsched import Berth, Downtime, Settings, Terminal, load, write_instance
from portsched.formats.schema import TABLES
from portsched.readers.instance.starter import starter_instance

FORMS = ("week.xlsx", "week", "week.json", "week.toml")
SHIPS = 'id,berthing,piles,DWT\nS1,0,"P1, P3",{}\nS2,5,P2,\n'
TIDES = "time,height_m\n0,3\n370,1\n"
EVERY = "resource,start,end\n*,10,20\n"


def stating(format):
    return f"setting,value\nformat,{format}\n"


def format_of(path):
    """What a file that we wrote states."""
    portsched.load(path)
    if path.suffix == ".xlsx":
        import openpyxl

        return dict(openpyxl.load_workbook(path)["terminal"].values)["format"]
    text = (path / "terminal.csv" if path.is_dir() else path).read_text(encoding="utf-8")
    return int(text.split("format")[1].strip('":=, ')[0])


def test_in_format_1_the_newer_names_are_the_sites_own(tmp_path):
    path = folder(tmp_path, ships=SHIPS.format(80_000), tides=TIDES, terminal=stating(1))
    instance = load(path, settings=Settings(columns={"ships": {"DWT": "dwt"}}))
    assert (instance.ships[0].dwt, instance.ships[0].extra) == (None, {"DWT": 80_000})
    assert not instance.tides
    assert "no effect: ships (DWT), the table tides. Set format to 2" in told(path, "note")[-1]


def test_format_1_keeps_its_faults(tmp_path):
    def fault(**tables):
        assert load(folder(tmp_path, terminal=stating(2), **tables))
        return only_problem(folder(tmp_path, terminal=stating(1), **tables))

    assert "to mean every reclaimer, set format to 2" in fault(downtime=EVERY)
    assert "changeover_min is missing" in fault(berths="id,name of quay\nB1,North\n")
    assert "has no piles" in fault(ships='id,berthing,piles\nS1,0,"P1, P3"\nS2,5,\n')


def test_a_conveyor_called_star_is_no_wildcard(tmp_path):
    machines = "id,speed_m_min,rate_t_h,yards,conveyors\nR1,12,3000,A,*\nR2,10,2400,B,\n"
    instance = load(folder(tmp_path, reclaimers=machines, downtime=EVERY, terminal=stating(1)))
    assert (len(instance.outages(["R1", "*"])), len(instance.outages(["R2"]))) == (1, 0)


def test_in_format_2_they_are_ours(tmp_path):
    path = folder(tmp_path, ships=SHIPS.format(80_000), terminal=stating(2))
    assert (load(path).ships[0].dwt, load(path).ships[0].extra) == (80_000, {})
    assert told(path, "note") == []


def test_with_no_format_they_are_both_and_a_note_names_them(tmp_path):
    path = folder(tmp_path, ships=SHIPS.format(80_000), tides=TIDES)
    assert (load(path).ships[0].dwt, load(path).ships[0].extra) == (80_000, {"DWT": 80_000})
    assert "as format 2 has them: ships (dwt), the table tides." in told(path, "note")[-1]
    assert told(folder(tmp_path), "note") == []


def test_a_file_that_fits_only_format_1_is_read_so_with_a_warning(tmp_path):
    path = folder(tmp_path, ships=SHIPS.format("Capesize"), tides=TIDES)
    assert load(path).ships[0].extra == {"DWT": "Capesize"} and not load(path).tides
    (warning,) = told(path, "warning")
    assert "NOT applied: ships (DWT), the table tides" in warning
    assert "row 2, column D (DWT): dwt is 'Capesize'" in warning
    stated = folder(tmp_path, ships=SHIPS.format("Capesize"), terminal=stating(2))
    assert "dwt is 'Capesize'" in only_problem(stated)


def test_a_file_that_fits_neither_gets_the_faults_of_format_2(tmp_path):
    piles = PILES.replace("from_m,to_m", "Baliza inicial,Baliza final")
    assert "set marker_m" in only_problem(folder(tmp_path, piles=piles))


def test_a_document_falls_back_too(tmp_path):
    write_instance(clean(), path := tmp_path / "week.json")
    content = json.loads(path.read_text(encoding="utf-8"))
    del content["format"]
    content["ships"][0]["cargo"] = "fines"
    path.write_text(json.dumps(content), encoding="utf-8")
    assert load(path).ships[0].extra == {"cargo": "fines"}
    assert "read as format 1" in told(path, "warning")[0]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("currency", [None, "USD"])
def test_own_columns_with_the_newer_names_survive(tmp_path, form, currency):
    base = replace(
        clean(), berths=[Berth(id="B")], downtime=[Downtime(resource="R1", start=0, end=5)]
    )
    tables = {}
    for table in TABLES:
        newer = [column for column in table.columns if column.format > 1]
        own = {name: "own" for c in newer for name in (c.name, c.portuguese.split(",")[0])}
        if own and not table.is_terminal:
            own.pop("", None)
            tables[table.name] = [replace(row, extra=own) for row in getattr(base, table.name)]
    instance = replace(base, **tables, terminal=Terminal(currency=currency))
    write_instance(instance, tmp_path / form)
    assert format_of(tmp_path / form) == (2 if currency else 1)
    assert load(tmp_path / form) == instance


@pytest.mark.parametrize(
    ("change", "format"),
    [
        ({"berths": [Berth(id="B")]}, 1),
        ({"berths": [Berth(id="B", rate_t_h=5)]}, 2),
        ({"downtime": [Downtime(resource="*", start=0, end=5)]}, 2),
        ({"terminal": Terminal(objective=["cost"])}, 2),
        ({"routes": [portsched.Route(id="X", conveyors=["C"])]}, 2),
    ],
)
def test_the_oldest_format_that_holds_an_instance_is_written(tmp_path, change, format):
    write_instance(instance := replace(clean(), **change), tmp_path / "week")
    assert (format_of(tmp_path / "week"), load(tmp_path / "week")) == (format, instance)


@pytest.mark.parametrize("form", FORMS)
def test_init_writes_format_2(tmp_path, form):
    write_instance(starter_instance(), tmp_path / form)
    assert format_of(tmp_path / form) == 2


def test_the_sites_terminal_fills_only_what_a_file_leaves_out(tmp_path):
    site = tmp_path / "site.toml"
    site.write_text('[terminal]\ncurrency = "BRL"\nrail-gap-m = 9\nobjective = "cost"\n')
    path = folder(tmp_path, terminal="setting,value\nrail_gap_m,0\ncurrency,\n")
    terminal = load(path, settings=portsched.load_settings(site)).terminal
    assert terminal == Terminal(currency="BRL", rail_gap_m=0, objective=["cost"])


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("[terminal]\nmarker = 10", "did you mean 'marker_m'"),
        ("[terminal]\nmarker_m = -1", "terminal.marker_m"),
        ("marker_m = 10", "marker_m goes under .terminal."),
        ("terminal = 3", "a part of its own"),
    ],
)
def test_a_fault_in_the_sites_terminal_names_the_settings_file(tmp_path, text, fault):
    (site := tmp_path / "site.toml").write_text(text)
    with pytest.raises(portsched.InputError, match=f"site.toml: .*{fault}"):
        portsched.load_settings(site)
