import numpy as np
from hypothesis import given, settings
from searching import after_drc, assert_valid, work
from strategies import harbours, instances

from portsched import Instance, Pile, Reclaimer, Ship
from portsched.solver.dispatch import dispatch
from portsched.solver.search.splice import Splice


def test_it_takes_the_better_stretch_of_each_parent():
    """On each of three days, a short ship and two long ones berth. The short one should lead."""
    names = range(9)
    state = after_drc(
        Instance(
            reclaimers=[Reclaimer(id="R", speed_m_min=1000, rate_t_h=60, yards=["A"])],
            piles=[
                Pile(id=f"P{n}", yard="A", from_m=n, to_m=n + 1, tonnes=100 if n % 3 else 10)
                for n in names
            ],
            ships=[Ship(id=f"S{n}", berthing=n // 3 * 1440, piles=[f"P{n}"]) for n in names],
        )
    )
    first = np.array([0, 1, 2, 4, 5, 3, 6, 7, 8], np.int32)
    second = np.array([1, 2, 0, 3, 4, 5, 7, 8, 6], np.int32)
    assert Splice(state, first, second).run(work(1)).tolist() == list(names)


@settings(max_examples=40)
@given(instances(min_piles=6) | harbours(min_piles=6))
def test_the_result_is_valid_and_no_worse_than_either_parent(instance):
    state = after_drc(instance)
    other = state.arrays.by_start(dispatch(state.arrays, "least_travel"))
    child = Splice(state, state.best, other).run(work(1))
    assert_valid(state, child)
    assert state.rank_of(child) <= min(state.rank, state.rank_of(other))
