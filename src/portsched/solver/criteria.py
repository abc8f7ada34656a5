"""The built-in selection criteria. Each is a weighted sum, which the core works out itself."""

from __future__ import annotations

from typing import TYPE_CHECKING

from portsched._dataclass import dataclass
from portsched.model.request import Candidates

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Weighted:
    """A criterion that adds up a candidate's values times these weights."""

    start: float = 0
    end: float = 0
    travel: float = 0
    work_remaining: float = 0
    due: float = 0

    def __call__(self, candidates: Candidates) -> ArrayLike:
        weights = vars(self).items()
        return sum(weight * getattr(candidates, name) for name, weight in weights if weight)


CRITERIA = {
    "earliest_end": Weighted(end=1),
    "earliest_start": Weighted(start=1),
    "least_travel": Weighted(travel=1),
    "most_work_remaining": Weighted(work_remaining=-1),
    "earliest_due": Weighted(due=1),
}
