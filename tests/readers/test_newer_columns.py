"""The columns of format 2 as planners type them."""

from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from reader_cases import EXAMPLES, PILES, clean, folder, only_problem, problems, told, warnings

import portsched
from portsched import Berth, Settings, load
from portsched.formats import names
from portsched.formats.schema import TABLES
from portsched.language import notes

CASES = Path(__file__).parent / "cases"
FORMAT_2 = "setting,value\nformat,2\nmarker_m,2.5\n"
STACKER = "id,speed_m_min,rate_t_h,yards,stack_rate_t_h\nR1,12,3000,A,2000\nR2,10,2400,B,\n"


def week(tmp_path, **tables):
    return folder(tmp_path, **{"terminal": FORMAT_2} | tables)


def ships_with(heading, cell):
    return f'id,berthing,piles,{heading}\nS1,0,"P1, P3",{cell}\nS2,5,P2,\n'


def test_every_name_leads_to_its_own_column():
    for table in TABLES:
        for column in table.columns:
            assert column.portuguese or column.format == 1, column.name
            for name in filter(None, f"{column.english},{column.portuguese}".split(",")):
                assert names.match_heading(name, table, {}).column is column, name


@pytest.mark.parametrize(
    ("heading", "cell", "column", "value"),
    [
        ("Draft (ft)", "50", "draught_m", 15.24),
        ("Calado", "17.5 m", "draught_m", 17.5),
        ("Porte bruto (kt)", "180", "dwt", 180_000),
        ("Turn time (h)", "12", "turn_time_min", 720),
        ("Pré-embarque", "1:30", "pre_load_min", 90),
        ("ETA sd (days)", "0.5", "eta_sd_min", 720),
        ("Prancha (t/dia)", "70000", "laytime_t_day", 70_000),
        ("Prancha (t/h)", "2000", "laytime_t_day", 48_000),
        ("Loading rate (t/day)", "70000", "laytime_t_day", 70_000),
        ("Loading rate (t/h)", "7000", "rate_t_h", 7000),
        ("Despatch (US$/h)", "500", "despatch_per_day", 12_000),
        ("Firme", "x", "firm", True),
        ("Firme", "Sim", "firm", True),
        ("Firme", "não", "firm", False),
        ("Berços", "B1 / B2", "berths", ("B1", "B2")),
    ],
)
def test_a_ships_cell(tmp_path, heading, cell, column, value):
    ship = load(week(tmp_path, ships=ships_with(heading, cell))).ships[0]
    assert getattr(ship, column) == value


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Rate variation (%),MTBF (days),MTTR (min)", "15,2,90"),
        ("rate_cv,mtbf,mttr", "15%,48,1:30"),
    ],
)
def test_shares_and_hours(tmp_path, headings, cells):
    text = f"id,speed_m_min,rate_t_h,yards,{headings}\nR1,12,3000,A,{cells}\nR2,10,2400,B\n"
    machine = load(week(tmp_path, reclaimers=text)).reclaimers[0]
    assert (machine.rate_cv, machine.mtbf_h, machine.mttr_h) == (0.15, 48, 1.5)


def test_a_share_that_was_divided_twice_is_doubted(tmp_path):
    path = week(tmp_path, terminal="setting,value\nrate variation (%),0.1\n")
    assert "read as 0.10%" in told(path, "warning")[0]


def test_a_repeating_pause(tmp_path):
    text = "Equipamento;Início;Fim;Pausa;A cada (h);Vezes\n*;420;440;sim;8;3\n"
    pauses = load(week(tmp_path, downtime=text)).outages(["R2"], pause=True)
    assert pauses.tolist() == [[420, 440], [900, 920], [1380, 1400]]


def test_now_may_be_a_date_or_minutes(tmp_path):
    for now, minute in (("2030-03-19 01:00", 1500), ("45000", 45_000)):
        terminal = f"{FORMAT_2}start,2030-03-18\nagora (min),{now}\n"
        assert load(week(tmp_path, terminal=terminal)).terminal.now == minute


def test_references_forgive_case_and_spaces(tmp_path):
    path = week(
        tmp_path,
        ships=ships_with("berths", "pier1"),
        berths="id,loaders\nPier 1,SL1\nPier 2,\nObs: both are dredged,\n",
        routes="id,conveyors,reclaimer,berth\nWest,SL1,r1,PIER 2\n",
        downtime="resource,start,end\nSL 1,0,5\n",
        actuals="pile,reclaimer,start,route\np1,r 1,0,sl1\n",
    )
    instance = load(path)
    (route,), (actual,) = instance.routes, instance.actuals
    assert [berth.id for berth in instance.berths] == ["Pier 1", "Pier 2"]
    assert (instance.ships[0].berths, instance.downtime[0].resource) == (("Pier 1",), "SL1")
    assert (route.conveyors, route.reclaimer, route.berth) == (("SL1",), "R1", "Pier 2")
    assert (actual.pile, actual.reclaimer, actual.route) == ("P1", "R1", "SL1")


@pytest.mark.parametrize("column", ["berths", "dwt", "draught_m"])
def test_a_ship_that_chooses_its_berth_is_not_said_to_have_none(tmp_path, column):
    path = week(tmp_path, ships=ships_with(column, 7), berths="id\n7\n")
    assert load(path).berths == (Berth(id="7"),)
    (warning,) = told(path, "warning")
    assert "ship 'S2' has no berth" in warning


@pytest.mark.parametrize(
    "headings",
    [
        "id,yard,Baliza inicial,Baliza final,tonnes",
        "id,yard,from_marker,to_marker,tonnes",
        "id,yard,From (marker),Posição final (balizas),tonnes",
        "id,yard,Baliza de,Baliza até,tonnes",
        ",,Baliza,,\nid,yard,Inicial,Final,tonnes",
        "id,yard,From,To,tonnes\n,,baliza,baliza,t",
    ],
)
def test_positions_in_markers(tmp_path, headings):
    piles = f"{headings}\nP1,A,0,8,4000\nP2,A,12,24,6000\nP3,B,4,8,2000\n"
    assert load(week(tmp_path, piles=piles)).piles == clean().piles
    assert "set marker_m" in only_problem(
        week(tmp_path, piles=piles, terminal="setting,value\nformat,2")
    )


def test_metres_stay_metres_beside_a_marker_spacing(tmp_path):
    piles = PILES.replace("from_m,to_m", "Baliza inicial (m),to_m")
    assert load(week(tmp_path, piles=piles)).piles == clean().piles


def test_a_pile_is_its_stock_and_its_deliveries(tmp_path):
    piles = (
        "id,yard,from_m,to_m,tonnes,stock_t\nP1,A,0,20,,0.1\nP2,A,30,60,,0\nP3,B,10,20,2000,{}\n"
    )
    trains = "id,pile,arrival,tonnes\nT1,p1,0,0.2\nT2,P2,0,1000\nT3,P2,9,5000\n"
    path = week(tmp_path, piles=piles.format(1500), deliveries=trains, reclaimers=STACKER)
    assert [pile.tonnes for pile in load(path).piles] == [0.3, 6000, 2000]
    assert "come to 1,500 t, but the pile's tonnes are 2,000" in told(path, "warning")[0]
    assert "row 3, column F (stock_t): the pile has no stock and no delivery" in only_problem(
        week(tmp_path, piles=piles.format(""))
    )


@pytest.mark.parametrize(
    ("cell", "fault"), [("", "has no value"), ("-5", "negative"), ("x", "not")]
)
def test_a_bad_stock_is_one_fault(tmp_path, cell, fault):
    piles = PILES.replace("tonnes", "Estoque (t)").replace("6000", cell)
    text = only_problem(week(tmp_path, piles=piles))
    assert "row 3, column E (Estoque (t)): stock_t" in text and fault in text


def test_a_ship_with_no_piles_is_left_out_with_its_own_berth(tmp_path):
    ships = 'id,berthing,piles,berth,agent\nS0,0,,Far,a\nS1,0,"P1, P3",,b\nS2,5,P2,,c\n'
    path = week(tmp_path, ships=ships, downtime="resource,start,end\nFar,0,5\n")
    assert [(ship.id, ship.extra["agent"]) for ship in load(path).ships] == [
        ("S1", "b"),
        ("S2", "c"),
    ]
    assert "row 2, column C (piles): ship 'S0' has no piles yet" in told(path, "warning")[-1]
    assert "row 4" in only_problem(week(tmp_path, ships=ships.replace("P2", "P9")))


def test_a_loaders_rate_is_read():
    assert load(CASES / "loader-rate").rate_limit("ALFA", "Píer 2") == 8000


def test_a_planners_workbook_asks_for_each_fact_that_it_lacks():
    faults = "\n".join(map(str, found := problems(CASES / "planner-workbook.xlsx")))
    assert len(found) == 6  # A stacking rate is asked for in each of three yards.
    for fact in ("marker_m", "tide_before_min", "stack_rate_t_h", "'TR-305'"):
        assert fact in faults


@pytest.fixture(scope="module")
def fortnight(tmp_path_factory):
    book = openpyxl.load_workbook(CASES / "planner-workbook.xlsx")
    machines = book["Máquinas"]
    machines["H4"], machines["H8"], machines["H9"] = "Taxa de empilhamento (t/h)", 8000, 6000
    machines["I4"], machines["I7"] = "Correias", "TR-305"
    book.save(path := tmp_path_factory.mktemp("planner") / "week.xlsx")
    site = Settings(terminal={"marker_m": 10, "tide_before_min": 60, "tide_after_min": 0})
    with notes.held() as said:
        return load(path, settings=site), said


def test_a_planners_workbook_gives_the_right_values(fortnight):
    week, _ = fortnight
    pile, ship, berth = week.pile("D10"), week.ship("ORE ITAPEMA"), week.berth("Píer 2")
    assert week.terminal.start == datetime(2027, 1, 2)
    assert (len(week.piles), len(week.ships), len(week.tides)) == (50, 11, 32)
    assert (pile.from_m, pile.to_m, pile.tonnes) == (1010, 1110, 16_700 + 33_000)
    assert [(m.rate_t_h, m.position_m) for m in week.reclaimers[:2]] == [(6200, 100), (6000, 400)]
    assert (ship.dwt, ship.draught_m, ship.despatch_per_day) == (400_000, 22.3, 21_000)
    assert week.laytime(ship.id) == (2880, 2880 + 5604)  # from NOR and 12 h; 389,100 t
    assert week.laytime("NAVIOS IPÊ")[0] == 7 * 1440 + 720  # from its laycan
    assert (berth.loaders, berth.rate_t_h, berth.changeover_min) == (("CN03", "CN04"), 16_000, 240)
    assert week.delivery("M103").uses == ("VV02",)
    assert week.sails(ship.id, berth.id, 2880 + 200) == 2880 + 13 * 60 + 35
    for ship in week.ships:
        assert sum(week.pile(pile).tonnes for pile in ship.piles) == ship.cargo_t


def test_a_planners_workbook_warns_of_the_states_that_it_gives_in_words(fortnight):
    blocked, moored = (note.text for note in fortnight[1] if note.level == "warning")
    assert "Pilhas, row 11: 'Situação' says 'Bloqueada - umidade'" in blocked
    assert "Line-up, row 5: 'Obs' says 'Atracado'" in moored


def test_a_planners_workbook_can_be_converted(fortnight, tmp_path):
    portsched.write_instance(fortnight[0], tmp_path / "week.xlsx")
    assert load(tmp_path / "week.xlsx") == fortnight[0]


def test_a_planners_workbook_is_planned_by_its_loaders_and_tides(fortnight):
    week, _ = fortnight
    plan = portsched.solve(week, method="drc")
    assert {task.route for task in plan.tasks if task.berth == "Píer 2"} <= {"CN03", "CN04"}
    sailings = [call.sails for call in plan.calls if call.berth == "Píer 2"]
    assert len(sailings) == 4
    assert all(any(0 <= tide.time - sails <= 60 for tide in week.tides) for sails in sailings)


def test_the_example_harbour_and_its_actuals_are_read_without_a_warning(caplog):
    harbour = load(EXAMPLES / "harbour.toml")
    begun = portsched.load_actuals(EXAMPLES / "harbour.actuals.csv", harbour)
    plan = portsched.solve(begun, method="drc", now=14 * 60)
    assert [task.tonnes for task in plan.tasks if task.pile == "C1"] == [30_000, 15_500]
    assert not plan.remarks and not warnings(caplog)
