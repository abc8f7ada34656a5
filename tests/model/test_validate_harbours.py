"""The faults of pauses, routes, the quay, tides and actuals, each at its table and column."""

from dataclasses import replace

import pytest
from rule_examples import example, with_row

from portsched import Actual, Berth, Downtime, InputError, Route, Tide


def with_tables(number, **tables):
    return replace(example(number), **tables)


def with_stops(*rows):
    stop = Downtime(resource="*", start=0, end=20, pause=True)
    return with_tables("15", downtime=[replace(stop, **row) for row in rows])


def with_terminal(number, **changes):
    return with_tables(number, terminal=replace(example(number).terminal, **changes))


def with_tides(*rows):
    return with_tables("22", tides=[Tide(time=t, height_m=h, kind=kind) for t, h, kind in rows])


def with_actual(number, **row):
    return with_tables(number, actuals=[Actual(reclaimer="R1", start=5, **row)])


def row(number, table, id, **changes):
    return with_row(example(number), table, id, **changes)


HOURLY = {"every_min": 60, "times": 9}
# fmt: off
FAULTS = [
    ("downtime", "every_min", "has no every_min", lambda: with_stops({"times": 2})),
    ("downtime", "times", "has no times", lambda: with_stops({"every_min": 60})),
    ("downtime", "every_min", "no time to work", lambda: with_stops({"every_min": 20, "times": 2})),
    ("downtime", "every_min", "no time to work",
     lambda: with_stops(HOURLY, {"resource": "R1", "start": 20, "end": 60, **HOURLY})),
    ("downtime", "times", "the limit is 1,000,000",
     lambda: with_stops({"every_min": 30, "times": 600_000}, {"every_min": 40, "times": 600_000})),
    ("downtime", "times", "minutes from minute 0",
     lambda: with_stops({"every_min": 1_000_000, "times": 200})),
    ("downtime", "resource", "'SL9'", lambda: with_stops({"resource": "SL9"})),
    ("routes", "reclaimer", "'R9'", lambda: row("17", "routes", "Fast", reclaimer="R9")),
    ("routes", "berth", "'Suoth'", lambda: row("17", "routes", "Fast", berth="Suoth")),
    ("routes", "id", "is repeated", lambda: with_tables("17", routes=example("17").routes * 2)),
    ("ships", "berth", "no route takes pile 'P1'",
     lambda: row("17", "routes", "Main", reclaimer="R2")),
    ("berths", "loaders", "both loaders and routes",
     lambda: with_tables("17", berths=[Berth(id="North", loaders=["SL1"])])),
    ("deliveries", "pile", "no route takes",
     lambda: with_tables("12", routes=[Route(id="In", reclaimer="R1", conveyors=["CD1"])])),
    ("piles", "reclaimers", "none of the reclaimers",
     lambda: row("18", "piles", "P1", reclaimers=["R2"])),
    ("piles", "tonnes", "would take over", lambda: row("16", "berths", "North", rate_t_h=0.01)),
    ("ships", "dwt", "can use no berth", lambda: row("19", "berths", "Large", max_dwt=150000)),
    ("ships", "berth", "takes at most 100,000", lambda: row("19", "ships", "S2", berth="Small")),
    ("ships", "berth", "at most 18 m", lambda: row("22", "berths", "South", max_draught_m=18)),
    ("berths", "tidal", "no high water", lambda: with_tables("22", tides=[])),
    ("berths", "tidal", "no window",
     lambda: with_terminal("22", tide_before_min=None, tide_after_min=None)),
    ("ships", "draught_m", "water lifts", lambda: row("22", "ships", "S2", draught_m=19.01)),
    ("ships", "draught_m", "no table tides", lambda: with_tables("22", tides=[], berths=[])),
    ("tides", "time", "same time", lambda: with_tides((0, 0, None), (0, 4, None))),
    ("tides", "kind", "give its kind", lambda: with_tides((0, 4, None))),
    ("tides", "height_m", "breaks the run",
     lambda: with_tides((0, 0, None), (9, 2, None), (18, 4, None))),
    ("tides", "height_m", "needs high and low", lambda: with_tides((0, 4, "high"), (9, 4, "high"))),
    ("ships", "sailed", "before it moored", lambda: row("21", "ships", "S1", moored=9, sailed=8)),
    ("actuals", "pile", "names no pile", lambda: with_actual("23")),
    ("actuals", "pile", "no ship has reserved", lambda: with_actual("01", pile="P2")),
    ("actuals", "end", "ends before it starts", lambda: with_actual("23", pile="P1", end=4)),
    ("actuals", "route", "'Mian'", lambda: with_actual("17", pile="P1", route="Mian")),
]
# fmt: on


@pytest.mark.parametrize(("table", "column", "words", "build"), FAULTS, ids=[f[2] for f in FAULTS])
def test_fault_is_found_in_its_place(table, column, words, build):
    with pytest.raises(InputError) as raised:
        build()
    found = [(p.table, p.column) for p in raised.value.problems if words in p.message]
    assert found[:1] == [(table, column)]


def test_what_is_just_within_the_limits_is_accepted():
    assert with_stops({"every_min": 21, "times": 2}).outages(["R1"], pause=True).tolist() == [
        [0, 20],
        [21, 41],
    ]
    assert row("22", "ships", "S2", draught_m=19).sails("S2", "South", 0) == 180
    assert row("19", "ships", "S1", dwt=100000).berths_for("S1") == ("Large", "Small")
