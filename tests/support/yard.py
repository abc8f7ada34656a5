"""A small terminal for the tests of replanning. Each pile takes 480 minutes, at 100 t a minute."""

from dataclasses import replace

from portsched import Actual, Berth, Downtime, Instance, Pile, Reclaimer, Ship, Terminal

YARD = Instance(
    reclaimers=[
        Reclaimer(id=id, speed_m_min=30, rate_t_h=6000, yards=["A"]) for id in ("RC01", "RC02")
    ],
    piles=[
        Pile(
            id=f"A{number + 1}",
            yard="A",
            from_m=120 * number,
            to_m=120 * number + 100,
            tonnes=48000,
        )
        for number in range(3)
    ],
    ships=[
        Ship(id="ALFA", berthing=0, berth="B1", piles=["A1", "A2"]),
        Ship(id="BETA", berthing=60, berth="B1", piles=["A3"]),
    ],
    berths=[Berth(id="B1", changeover_min=240)],
    terminal=Terminal(objective=["ship_time"]),
)


def spell(pile, start, end=None, tonnes=None, reclaimer="RC01", **more):
    return Actual(pile=pile, reclaimer=reclaimer, start=start, end=end, tonnes=tonnes, **more)


def down(start, end, resource="RC01", pause=False):
    return Downtime(resource=resource, start=start, end=end, pause=pause)


def yard(*rows, base=YARD, **changes):
    """With these actuals and downtime. A keyword is a table, or the id of a record to change."""
    tables = {
        "actuals": [row for row in rows if isinstance(row, Actual)],
        "downtime": [row for row in rows if isinstance(row, Downtime)],
    }
    for name in ("reclaimers", "piles", "ships", "berths"):
        records = changes.pop(name, getattr(base, name))
        tables[name] = [replace(record, **changes.pop(record.id, {})) for record in records]
    return replace(base, **tables, **changes)


def spells(plan, pile):
    return [(t.reclaimer, t.start, t.end, t.tonnes) for t in plan.tasks if t.key[1] == pile]
