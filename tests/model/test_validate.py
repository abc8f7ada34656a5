"""Instances built in code: each fault is found, and no value gets past to the core."""

import pickle
from dataclasses import fields, replace
from datetime import datetime, timezone
from decimal import Decimal

import format_2
import numpy as np
import pytest
from reader_cases import clean

from portsched import (
    Berth,
    Delivery,
    Downtime,
    Duration,
    InputError,
    Instance,
    Terminal,
    check,
    solve,
)
from portsched.readers.instance.starter import starter_instance


def changed(table, instance=None, entry=0, **values):
    instance = instance or clean()
    if table == "terminal":
        return replace(instance, terminal=replace(instance.terminal, **values))
    records = list(getattr(instance, table))
    records[entry] = replace(records[entry], **values)
    return replace(instance, **{table: records})


def added(**tables):
    return replace(clean(), **tables)


def on_one_rail(gap):
    machines = [replace(m, rail="L", position_m=20 * i) for i, m in enumerate(clean().reclaimers)]
    return added(reclaimers=machines, terminal=Terminal(rail_gap_m=gap))


FAULTS = {
    "there is no pile 'P9'": lambda: changed("ships", piles=["P1", "P9"]),
    "the id 'S2' is repeated": lambda: changed("ships", id="S2"),
    "is on two ships": lambda: changed("ships", piles=["P1", "P2"]),
    "is listed twice": lambda: changed("ships", piles=["P1", ["P3", "P1"]]),
    "has no piles": lambda: changed("ships", piles=[]),
    "a step must have": lambda: changed("ships", piles=["P1", []]),
    "must be a list": lambda: changed("ships", piles="P1"),
    "Clock.minute": lambda: changed("ships", berthing=datetime(2020, 4, 17)),
    "whole minutes": lambda: changed("ships", berthing=0.5),
    "no reclaimer reaches yard 'Z'": lambda: changed("piles", yard="Z"),
    "more than 0": lambda: changed("piles", tonnes=0),
    "must not be negative": lambda: changed("piles", from_m=-1),
    "finite": lambda: changed("reclaimers", speed_m_min=float("nan")),
    "must be a number": lambda: changed("piles", tonnes=True),
    "before from_m": lambda: changed("piles", from_m=21),
    "would take over": lambda: changed("piles", tonnes=1e12),
    "does not reach yard 'A'": lambda: changed("piles", reclaimer="R2"),
    "there is no reclaimer 'R9'": lambda: changed("piles", reclaimer="R9"),
    "has no rate_t_h": lambda: changed("reclaimers", rate_t_h=None),
    "both a reclaimer and a conveyor": lambda: changed("reclaimers", conveyors=["R2"]),
    "both a reclaimer and a berth": lambda: added(berths=[Berth(id="R1")]),
    "closer than the rail_gap_m": lambda: on_one_rail(20.5),
    "conveyor or berth 'X'": lambda: added(downtime=[Downtime(resource="X", start=0, end=1)]),
    "ends before it starts": lambda: added(downtime=[Downtime(resource="R1", start=2, end=1)]),
    "no machine can stack": lambda: added(
        deliveries=[Delivery(id="T", pile="P1", arrival=0, tonnes=5)]
    ),
    "a second row": lambda: added(durations=[Duration(pile="P1", reclaimer="R2", minutes=5)] * 2),
    "no row for it in durations": lambda: changed(
        "piles", added(durations=[Duration(pile="P1", reclaimer="R2", minutes=5)]), reclaimer="R1"
    ),
    "is not a Berth": lambda: added(berths=[{"id": "B"}]),
    "list of Berth records": lambda: added(berths=None),
    "years": lambda: changed("terminal", start=datetime.max),
}


@pytest.mark.parametrize("expected", FAULTS)
def test_each_fault_gives_one_message(expected):
    with pytest.raises(InputError) as caught:
        FAULTS[expected]()
    (problem,) = caught.value.problems
    assert expected in problem.message and problem.table
    assert pickle.loads(pickle.dumps(caught.value)).problems == caught.value.problems


def test_all_faults_come_at_once_with_their_places():
    piles = [replace(pile, tonnes=-1) for pile in clean().piles]
    with pytest.raises(InputError) as caught:
        added(piles=piles, ships=clean().ships * 2)
    places = [(p.table, p.row, p.column) for p in caught.value.problems]
    assert places[:4] == [*(("piles", row, "tonnes") for row in (1, 2, 3)), ("ships", 3, "id")]


def test_what_is_legal():
    assert solve(Instance(), method="drc").tasks == ()
    assert on_one_rail(20).rails == {"L": ("R1", "R2")}
    assert changed("piles", to_m=0, ready=-5).piles[0].ready == -5
    stock = replace(clean().piles[0], id="far", yard="Z")
    assert added(piles=[*clean().piles, stock]).ship_of("far") is None


def test_numpy_and_other_numbers_become_plain():
    instance = changed("piles", id=np.str_("P1"), tonnes=np.float32(4000), to_m=Decimal(20))
    instance = changed("ships", instance, berthing=np.int64(0), piles=np.array(["P1", "P3"]))
    instance = changed("terminal", instance, early_travel=np.False_)
    assert instance == clean() and hash(instance) == hash(clean())
    assert (type(instance.piles[0].tonnes), type(instance.ships[0].berthing)) == (float, int)


def test_a_start_with_an_offset_becomes_local():
    start = datetime(2020, 4, 17, 3, 0, 9, tzinfo=timezone.utc)
    terminal = changed("terminal", start=start, timezone="America/Sao_Paulo").terminal
    assert terminal.start == datetime(2020, 4, 17)


ODD_VALUES = [
    *(
        None,
        True,
        "",
        "x",
        "\ud800",
        b"x",
        [],
        [[]],
        [None],
        [[["x"]]],
        {},
        {1: 2},
        {"x"},
        object(),
    ),
    *(0, -1, 0.5, 1e-300, 1e-6, 0.001, 10**5, 10**7, 10**8, -(10**8), 10**12, 2**63, 10**5000, 1j),
    *(
        float("inf"),
        float("nan"),
        Decimal("sNaN"),
        np.array([1, 2]),
        np.array(1),
        np.timedelta64(1, "m"),
    ),
    *(datetime.min, datetime(2999, 12, 31)),
]


@pytest.mark.parametrize("table", [field.name for field in fields(Instance)])
def test_any_value_is_refused_or_can_be_planned(table):
    starter = starter_instance()
    starter = starter if getattr(starter, table) else format_2.INSTANCE
    record = starter.terminal if table == "terminal" else getattr(starter, table)[0]
    for field in fields(record):
        for value in ODD_VALUES:
            try:
                instance = changed(table, starter, **{field.name: value})
            except InputError as error:
                assert str(error)
            else:
                assert check(instance, solve(instance, method="drc")) == []
