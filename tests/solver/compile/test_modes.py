from dataclasses import replace

from searching import after_drc

from portsched import Delivery, Downtime, Duration, Instance, Pile, Reclaimer, Ship
from portsched.solver.compile.arrays import Arrays


def test_a_mode_carries_its_rate_equipment_and_calendars():
    first = Reclaimer(
        id="R1", speed_m_min=10, rate_t_h=600, stack_rate_t_h=300, yards=["A"], conveyors=["C"]
    )
    arrays = Arrays(
        Instance(
            reclaimers=[first, replace(first, id="R2", rate_t_h=1200, stack_rate_t_h=None)],
            piles=[
                Pile(id=f"P{n}", yard="A", from_m=10 * n, to_m=10 * n + 10, tonnes=100)
                for n in (1, 2)
            ],
            ships=[Ship(id="S", berthing=0, piles=["P1", "P2"])],
            deliveries=[Delivery(id="T", pile="P1", arrival=0, tonnes=100)],
            durations=[Duration(pile="P2", reclaimer="R2", minutes=7)],
            downtime=[Downtime(resource="C", start=5, end=9)],
        )
    )
    assert [
        (
            *mode[["machine", "minutes", "rate"]].tolist(),
            arrays.links[mode["held_lo"] : mode["held_hi"]].tolist(),
            mode["calendar_hi"] - mode["calendar_lo"],
        )
        for mode in arrays.modes
    ] == [(0, 20, 300, [], 0), (0, 10, 600, [2], 1), (1, 5, 1200, [2], 1), (1, 7, 0, [2], 1)]


def test_a_timing_counts_for_more_on_a_longer_rail_and_with_routes():
    def on_rail(count):
        shared = {"speed_m_min": 10, "rate_t_h": 600, "yards": ["A"], "rail": "R"}
        return Instance(
            reclaimers=[Reclaimer(id=f"R{n}", position_m=n, **shared) for n in range(count)],
            piles=[Pile(id=f"P{n}", yard="A", from_m=n, to_m=n + 9, tonnes=9) for n in range(40)],
            ships=[Ship(id="S", berthing=0, piles=[f"P{n}" for n in range(40)])],
        )

    short, long = (after_drc(on_rail(count)).timing_seconds for count in (2, 40))
    assert long > 5 * short
    assert after_drc("../harbours/port-60").timing_seconds > after_drc("full-60").timing_seconds
