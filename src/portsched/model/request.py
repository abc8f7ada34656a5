"""What a solving method is asked to do, and what a selection criterion gets to see."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from portsched._dataclass import dataclass
from portsched.model.columns import NO_EXTRA
from portsched.model.instance import Instance
from portsched.model.plan import Costs, Plan, Task, relative_gap, remaining
from portsched.model.records import Pile, Reclaimer, Ship

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The best value of the first objective so far, its bound, and the seconds spent."""

    objective: str
    best: float
    lower_bound: float
    seconds: float

    @property
    def gap(self) -> float:
        return relative_gap(self.best, self.lower_bound)


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `solve`, validated and with defaults filled in."""

    instance: Instance
    objective: tuple[str, ...]
    criterion: str | Callable[[Candidates], ArrayLike]
    time_limit: float | None
    seed: int
    threads: int
    earlier: Plan | None
    """On this instance's minutes, with only the tasks that the instance still has."""
    now: int | None
    progress: Callable[[Progress], bool | None] | None
    """To be called now and then. When it returns True, the method returns its best plan."""
    history: tuple[Task, ...] = ()
    """What has happened by `now`, in order of start (rules 14 and 23). A plan keeps it."""
    min_gain: float = 0
    """The minutes that each move away from `earlier` has to earn."""
    costs: Mapping[str, Costs] = NO_EXTRA
    """The site's own objectives among `objective`, by name."""

    @cached_property
    def remaining(self) -> Mapping[tuple[str, str], float]:
        """The tonnes left of each task that has history, by `Task.key`. 0 is done."""
        return remaining(self.instance, self.history)

    @property
    def priorities(self) -> tuple[str, ...]:
        """`ranking`, and last `train_time`, which a method written for format 1 does not know."""
        ties = ("train_time",) if self.instance.deliveries else ()
        return tuple(dict.fromkeys(self.ranking + ties))

    @property
    def ranking(self) -> tuple[str, ...]:
        """`objective` and then the figures that break its ties."""
        ties = ("ship_time",) if self.earlier is None else ("changes", "ship_time")
        return tuple(dict.fromkeys(self.objective + ties))


@dataclass(frozen=True, kw_only=True, eq=False)
class Candidates:
    """The tasks that a reclaimer may take on its turn: read-only arrays, one entry for each."""

    instance: Instance
    reclaimer: Reclaimer
    start: NDArray[np.int64]
    end: NDArray[np.int64]
    travel: NDArray[np.int64]
    duration: NDArray[np.int64]
    tonnes: NDArray[np.float64]
    pile: NDArray[np.int64]
    """Index into `instance.piles`."""
    ship: NDArray[np.int64]
    """Index into `instance.ships`; -1 for a delivery to stock."""
    delivery: NDArray[np.int64]
    """Index into `instance.deliveries`; -1 for a reclaim task."""
    work_remaining: NDArray[np.int64]
    """The least minutes of reclaiming that the ship still needs."""
    due: NDArray[np.float64]
    """The ship's due time; infinite where there is none."""

    def __len__(self) -> int:
        return len(self.end)

    @property
    def piles(self) -> Sequence[Pile]:
        """Each candidate's pile record."""
        return [self.instance.piles[index] for index in self.pile]

    @property
    def ships(self) -> Sequence[Ship | None]:
        """Each candidate's ship record; None for a delivery to stock."""
        return [self.instance.ships[index] if index >= 0 else None for index in self.ship]
