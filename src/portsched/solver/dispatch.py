"""DRC: in the core for a weighted criterion, turn by turn for one written in Python."""

from __future__ import annotations

from array import array
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from portsched._numpy import np
from portsched._registry import Provided, registry
from portsched.hookspecs import Criterion
from portsched.language import Message
from portsched.model.request import Candidates
from portsched.solver._dispatcher import Dispatcher
from portsched.solver.compile.arrays import Arrays, Choices
from portsched.solver.compile.layout import ENDLESS
from portsched.solver.criteria import Weighted

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray


def dispatch(arrays: Arrays, criterion: str | Callable[[Candidates], ArrayLike]) -> Choices:
    """`dispatched` for the search, which works with NumPy."""
    return np.frombuffer(dispatched(arrays, criterion), np.int32)


def dispatched(arrays: Arrays, criterion: str | Callable[[Candidates], ArrayLike]) -> array[int]:
    """The sequence in which DRC plans the tasks. Queues that are open become first come."""
    if not arrays.is_bound:
        arrays = arrays.bind(arrays.berths.first_come({}))
    if isinstance(criterion, str):
        provided = registry().named(Criterion, criterion)
    else:
        name = getattr(criterion, "__name__", "criterion")
        provided = Provided(Criterion(name, criterion), Message("solving.given_in_code"))
    score = provided.item.score
    dispatcher = Dispatcher(arrays.graph)
    if isinstance(score, Weighted):
        dispatcher.run(**vars(score))
        return dispatcher.sequence
    describe = _Describer(arrays)
    with provided.blamed():
        for _ in range(len(arrays.tasks)):
            rows = dispatcher.offer()
            rows = rows[np.argsort(rows[:, 0])]  # into the order that breaks ties
            scores = _usable(score(describe(rows)), len(rows))
            dispatcher.take(rows[np.argmin(scores), 0])
    return dispatcher.sequence


def _usable(answer: ArrayLike | None, count: int) -> NDArray[Any]:
    if answer is None:
        raise TypeError(Message("solving.no_scores"))
    scores = np.asarray(answer)
    if scores.shape != (count,):
        raise ValueError(Message("solving.scores_shape", wanted=count, shape=str(scores.shape)))
    if scores.dtype.kind not in "biuf":
        raise TypeError(Message("solving.scores_not_numbers", value=repr(scores.tolist()[0])))
    if np.isnan(scores).any():
        raise ValueError(Message("solving.score_nan"))
    return scores


class _Describer:
    """Turns the core's rows into the Candidates that a criterion sees."""

    def __init__(self, arrays: Arrays) -> None:
        instance, pending = arrays.instance, arrays.pending
        piles = {pile.id: index for index, pile in enumerate(instance.piles)}
        trains = {train.id: index for index, train in enumerate(instance.deliveries)}
        due = np.append(arrays.ships["due"], ENDLESS)[arrays.tasks["ship"]]
        self._arrays = arrays
        self._by_task: dict[str, NDArray[Any]] = {
            "pile": np.array([piles[pile.id] for pile in pending.piles], np.int64),
            "delivery": np.array(
                [trains[id] if kind == "stack" else -1 for kind, id in pending.keys], np.int64
            ),
            "ship": arrays.tasks["ship"].astype(np.int64),
            "tonnes": np.array(pending.tonnes, np.float64),
            "due": np.where(due == ENDLESS, np.inf, due),
        }

    def __call__(self, rows: NDArray[np.int64]) -> Candidates:
        mode, start, end, travel, work = rows.T
        modes, instance = self._arrays.modes, self._arrays.instance
        task = modes["task"][mode]
        columns = {name: values[task] for name, values in self._by_task.items()}
        columns.update(
            start=start, end=end, travel=travel, duration=end - start, work_remaining=work
        )
        for column in columns.values():
            column.flags.writeable = False
        reclaimer = instance.reclaimers[modes["machine"][mode[0]]]
        return Candidates(instance=instance, reclaimer=reclaimer, **columns)
