"""What has been released keeps working: see docs/compatibility.md."""

from dataclasses import astuple, fields
from datetime import datetime
from operator import attrgetter
from pathlib import Path

import format_2
import interface
import pytest
from command import portsched as run

import portsched
from portsched import Berth, Delivery, Downtime, Duration, Pile, Reclaimer, Ship, Terminal, Tide
from portsched.formats.schema import tables_in

RELEASED = Path(__file__).parent / "released"
FORMAT_1 = RELEASED / "format-1"
FORMAT_2 = RELEASED / "format-2"

INSTANCE = portsched.Instance(
    terminal=Terminal(
        name="Baía Norte",
        start=datetime(2030, 3, 18, 6),
        timezone="America/Sao_Paulo",
        rounding="down",
        early_travel=True,
        rail_gap_m=12.5,
        objective=["demurrage", "makespan"],
    ),
    reclaimers=[
        Reclaimer(id="RC1", speed_m_min=20, rate_t_h=6000, yards=["A"], rail="R", conveyors=["CV"]),
        Reclaimer(
            id="RC2",
            speed_m_min=22.5,
            rate_t_h=5000,
            yards=["A", "B"],
            position_m=600,
            rail="R",
            stack_rate_t_h=4000,
            extra={"crew": "night"},
        ),
    ],
    piles=[
        Pile(id="A1", yard="A", from_m=0, to_m=80.5, tonnes=12_000, extra={"product": "fines"}),
        Pile(id="A2", yard="A", from_m=300, to_m=380, tonnes=9000, ready=200, reclaimer="RC1"),
        Pile(id="007", yard="A", from_m=420, to_m=500, tonnes=7500),
        Pile(id="=B1", yard="B", from_m=500, to_m=590, tonnes=8000),
        Pile(id="B2", yard="B", from_m=100, to_m=200, tonnes=20_000),
    ],
    ships=[
        Ship(
            id="Petrel", berthing=30, piles=[["A1", "007"], "A2"], berth="N", extra={"flag": "PA"}
        ),
        Ship(id="Albatroz", berthing=90, piles=["=B1"], berth="N", due=400, demurrage_per_day=2880),
    ],
    berths=[Berth(id="N", changeover_min=45, extra={"draught": "deep"})],
    downtime=[Downtime(resource="CV", start=170, end=230, extra={"reason": "belt"})],
    deliveries=[Delivery(id="T1", pile="=B1", arrival=60, tonnes=8000, extra={"mine": "Alegria"})],
    durations=[Duration(pile="007", reclaimer="RC2", minutes=75)],
)

NOW = 220
TASKS = {
    ("007", None, "RC2", 30, 105, None),
    ("A1", None, "RC1", 30, 150, None),
    ("=B1", "T1", "RC2", 108, 228, None),
    ("A2", None, "RC1", 230, 320, True),
    ("=B1", None, "RC2", 365, 461, False),
}


def test_the_public_interface_is_the_released_one():
    released = (RELEASED / "interface.txt").read_text(encoding="utf-8").splitlines()
    current = set(interface.lines())
    assert [line for line in released if line not in current] == [], "released, and now gone"
    assert current - set(released) == set(), "add what is new to released/interface.txt"


def unused_columns(instance, format):
    for table in tables_in(format):
        records = [instance.terminal] if table.is_terminal else getattr(instance, table.name)
        for field in fields(records[0]):
            is_in_format = field.name in ("extra", *(column.name for column in table.columns))
            if is_in_format and all(getattr(r, field.name) == field.default for r in records):
                yield table.name, field.name


def test_the_stored_instance_uses_every_column():
    assert list(unused_columns(INSTANCE, 1)) == []
    assert list(unused_columns(format_2.INSTANCE, 2)) == []


@pytest.mark.parametrize("name", ["week.toml", "week.json", "week.xlsx", "week-csv"])
def test_a_format_1_instance_opens_whole(name):
    assert portsched.load(FORMAT_1 / name) == INSTANCE


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx"])
def test_a_format_1_plan_opens_whole(name, caplog):
    plan = portsched.load_plan(FORMAT_1 / name, INSTANCE)
    tasks = {(t.pile, t.delivery, t.reclaimer, t.start, t.end, t.under_way) for t in plan.tasks}
    assert tasks == TASKS
    assert (plan.now, plan.objective) == (NOW, ("demurrage", "makespan"))
    assert portsched.check(INSTANCE, plan) == []
    assert [record.message for record in caplog.records if record.levelname == "WARNING"] == []


def test_format_1_settings_open_whole():
    assert portsched.load_settings(FORMAT_1 / "site.toml") == portsched.Settings(
        decimal=".",
        date_order="dmy",
        sheets={"Estoque": "piles"},
        columns={"piles": {"Lote": "id", "Ordem": "extra"}, "tasks": {"Equipamento": "reclaimer"}},
        defaults={
            "method": "drc",
            "criterion": "heaviest",
            "objective": ["ship_time", "travel"],
            "time_limit": 2.5,
            "seed": 7,
            "threads": 2,
        },
        plugins=(FORMAT_1 / "heaviest.py",),
    )


def test_the_stored_files_work_together():
    site, week, plan = (FORMAT_1 / name for name in ("site.toml", "week.xlsx", "plan.xlsx"))
    result = run("solve", week, "--config", site, "--from", plan, "--now", NOW)
    assert result.status == 0, result.err
    assert "Albatroz" in result.out


@pytest.mark.parametrize("name", ["week.toml", "week.json", "week.xlsx", "week-csv"])
def test_a_format_2_instance_opens_whole(name, caplog):
    assert portsched.load(FORMAT_2 / name) == format_2.INSTANCE
    assert [record.message for record in caplog.records if record.levelname == "WARNING"] == []


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx"])
def test_a_format_2_plan_opens_whole(name):
    plan = portsched.evaluate(portsched.load_plan(FORMAT_2 / name, format_2.INSTANCE))
    facts = attrgetter("pile", "delivery", "reclaimer", "start", "end", "berth", "route", "tonnes")
    assert set(map(facts, plan.tasks)) == {
        ("A3", "T0", "RC2", 20, 70, None, "In", 3000),
        ("A1", None, "RC1", 30, 175, "N", "SL1", 12000),
        ("007", None, "RC2", 113, 208, "N", "SL2", 7500),
        ("A2", None, "RC1", 208, 298, "N", "SL1", 9000),
        ("=B1", "T1", "RC2", 211, 331, None, "In", 8000),
        ("=B1", None, "RC2", 363, 459, "N", "SL1", 8000),
        ("A3", None, "RC1", 459, 519, "N", "SL1", 6000),
    }
    assert [astuple(call) for call in plan.calls] == [
        ("Gaivota", "N", -880, -60, -60),
        ("Petrel", "N", 15, 298, 318),
        ("Albatroz", "N", 363, 519, 519),
    ]
    assert (plan.now, plan.objective, plan.violations) == (100, ("cost", "train_time"), ())


def test_format_2_settings_open_whole():
    assert portsched.load_settings(FORMAT_2 / "site.toml") == portsched.Settings(
        decimal=".",
        separator=";",
        date_order="dmy",
        terminal={"marker_m": 10, "tide_before_min": 60, "currency": "BRL"},
        sheets={"Previsão": "tides"},
        columns={"piles": {"Saldo": "stock_t"}, "berths": {"Limite (t/h)": "rate_t_h"}},
    )


def test_a_sites_own_files_open_as_format_2():
    settings = portsched.load_settings(FORMAT_2 / "site.toml")
    week = portsched.load(FORMAT_2 / "own-csv", settings=settings)
    (machine,), (pile,), (ship,), (berth,) = week.reclaimers, week.piles, week.ships, week.berths
    assert (machine.position_m, pile.from_m, pile.to_m, pile.tonnes) == (40, 20, 105, 12_000)
    assert (ship.berthing, ship.dwt, ship.extra) == (360, 80_000, {"DWT": 80_000})
    assert (berth.rate_t_h, berth.tidal, week.terminal.currency) == (5000, True, "BRL")
    assert week.tides == tuple(Tide(time=t, height_m=3.048, kind="high") for t in (-60, 685))


def test_format_1_is_still_written_as_it_was_released(tmp_path):
    portsched.write_instance(INSTANCE, tmp_path / "week.json")
    assert (tmp_path / "week.json").read_bytes() == (FORMAT_1 / "week.json").read_bytes()
    portsched.write_instance(INSTANCE, tmp_path / "week")
    for file in (tmp_path / "week").iterdir():
        written = file.read_bytes().replace(b"format,1\r\n", b"")
        assert written.split() == (FORMAT_1 / "week-csv" / file.name).read_bytes().split()
