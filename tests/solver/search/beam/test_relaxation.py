"""Prices rise where ships compete, and nowhere else."""

import numpy as np
from searching import after_drc

from portsched import Instance, Pile, Reclaimer, Ship
from portsched.solver.search.beam._beam import Beam
from portsched.solver.search.beam._relaxation import Relaxation
from portsched.solver.search.beam.decomposition import Decomposition
from portsched.solver.search.beam.estimates import Estimates, Variant


def prices(yards, conveyors=(), rounds=10):
    """By resource and cell, with a machine in each of yards A and B and a ship for each letter."""
    instance = Instance(
        reclaimers=[
            Reclaimer(id=f"R{y}", speed_m_min=10, rate_t_h=600, yards=[y], conveyors=conveyors)
            for y in "AB"
        ],
        piles=[
            Pile(id=f"P{n}", yard=yard, from_m=10 * n, to_m=10 * n + 10, tonnes=1000)
            for n, yard in enumerate(yards)
        ],
        ships=[Ship(id=f"S{n}", berthing=0, piles=[f"P{n}"]) for n in range(len(yards))],
    )
    state = after_drc(instance)
    estimates = Estimates(state, Decomposition(state.arrays), 0, Variant())
    relaxation = Relaxation(state.arrays.graph, estimates, 1)
    # Prices only move once the plan has open tasks, so two levels are needed.
    Beam(state.arrays.graph, relaxation, estimates.room, 1, 2**20, 0).run(2, 1, rounds, 1)
    return np.array(relaxation.mean_prices())


def test_nothing_has_a_price_where_no_ships_compete():
    assert not prices("AB").any()


def test_only_the_machine_with_a_queue_has_a_price():
    busy, calm = prices("AAAAB")
    assert busy.max() > 0 == busy.min()
    assert not calm.any()


def test_a_longer_queue_costs_more():
    assert prices("AAAAAA")[0].sum() > prices("AAABBB")[0].sum() > 0


def test_a_shared_conveyor_has_a_price_of_its_own():
    _, _, conveyor = prices("AAAABBBB", conveyors=["C"])
    assert conveyor.max() > 0
