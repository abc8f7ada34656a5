"""A steady plan: one that leaves the earlier plan only where each move earns enough.

The search pays a price for each move. Its count of them is rough, so what it finds is then held to
the exact count: a move that does not pay is taken back, and what is left has to beat the *kept*
plan, which is the earlier one with only the moves that are forced.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from portsched.evaluation.changes import last_spells
from portsched.evaluation.checker import violations
from portsched.evaluation.timeline import Timeline
from portsched.model.plan import Plan, Task
from portsched.model.request import Request
from portsched.solver.compile.arrays import Arrays, Choices
from portsched.solver.compile.weights import EARLY, IN_PORT, LATE, Weights
from portsched.solver.replan.moves import Moved, Moves
from portsched.solver.replan.warm import Wish, follow, wishes_of
from portsched.solver.tuning import TUNING

if TYPE_CHECKING:
    from portsched.solver.search.budget import Budget
    from portsched.solver.search.state import SearchState

_ROUNDING = 1e-9
_JUST_UNDER = 1 - 1e-7  # so that a move which earns exactly its price is made


class _Rated(NamedTuple):
    sequence: Choices
    rank: tuple[float, ...]
    moved: Moved


class Steady:
    """`best` starts as the kept plan, and gives way only to what pays."""

    def __init__(self, arrays: Arrays, request: Request, earlier: Plan, kept: Choices) -> None:
        self._arrays, self._request, self._earlier = arrays, request, earlier
        self._moves = Moves(arrays, earlier)
        self._names = request.priorities
        worths = {name: minutes_worth(arrays.weights(name)) for name in self._names}
        # Ties buy no move, unless no objective has anything to do with time.
        payers = request.objective
        payers += () if any(map(worths.get, payers)) else ("ship_time",)
        self._prices = {name: request.min_gain * worths[name] for name in payers}
        """What a move must earn, in each objective that can pay for one."""
        self._kept = self._best = self._rated(kept)

    @property
    def best(self) -> Choices:
        return self._best.sequence

    @property
    def kept(self) -> Choices:
        return self._kept.sequence

    def search(self, state: SearchState, budget: Budget, improve: Callable[[], None]) -> None:
        """Let each objective in turn buy moves, at no cost to those before it."""
        if not self._request.min_gain:
            improve()
            self._best = self._rated(state.best)
            self._improve_kept(self._best)
            return
        priced = [level for level, name in enumerate(state.names) if self._prices.get(name)] or [0]
        spare = TUNING.settling_share * min(budget.left, budget.default)
        first = 0
        for level in priced:
            # What DRC has paid for is a poor start: it leaves the earlier plan everywhere.
            state.restart(self.best if first else self.kept, first)
            last, first = level == priced[-1], level + 1
            if state.is_proven(level) and not last:
                continue
            price = self._prices.get(state.names[level], 0) * state.ranking[level].divisor
            state.charge(level, self._moves.priced(price * _JUST_UNDER))
            budget.held_back = spare + (0 if last else TUNING.later_share * (budget.left - spare))
            improve()
            budget.held_back = 0
            self.offer(state.best, lambda: budget.left > 0)

    def offer(self, sequence: Choices, has_time: Callable[[], bool] = lambda: False) -> None:
        """Take what pays of a sequence."""
        found = self._rated(sequence)
        if not self._request.min_gain:
            self._best = min(self._best, found, key=lambda each: each.rank)
            return
        if found.rank >= self._best.rank and found.moved.moves >= self._best.moved.moves:
            return
        found = self._without_idle_moves(found, has_time)
        if self._is_luck(found):
            return
        self._improve_kept(found)
        if self._pays(found, self._best, least=0 if self._has_choices else 1):
            self._best = found

    @property
    def _has_choices(self) -> bool:
        """Whether the earlier plan leaves something open, so that the kept plan is a guess."""
        return bool(self._moves.is_new.any() or self._kept.moved.moves)

    def _is_luck(self, found: _Rated) -> bool:
        """Whether the earlier plan holds to the minute, and this gains what any seed might."""
        if self._has_choices or found.rank[0] == self._kept.rank[0]:
            return False
        if self._kept.rank[0] - found.rank[0] >= TUNING.luck_share * abs(self._kept.rank[0]):
            return False
        last = last_spells(self._earlier)
        starts: list[int] = self._arrays.slots(self.kept)["start"].tolist()
        return [last[key].start for key in self._arrays.keys] == starts

    def _rated(self, sequence: Choices) -> _Rated:
        return _Rated(sequence, self._arrays.rank(sequence, self._names), self._moves.of(sequence))

    def _pays(self, new: _Rated, old: _Rated, least: int = 0) -> bool:
        """Whether one plan is worth the moves that it has more, counted as at least `least`."""
        more = new.moved.moves - old.moved.moves
        if more < 0:
            return not self._pays(old, new)
        if not max(more, least):
            return new.rank < old.rank
        gains = (before - after for before, after in zip(old.rank, new.rank, strict=True))
        return self._earns(dict(zip(self._names, gains, strict=True)), max(more, least))

    def _earns(self, gains: dict[str, float], moves: int) -> bool:
        for name, price in self._prices.items():
            if abs(gains[name]) > _ROUNDING and not 0 < gains[name] < price * moves - _ROUNDING:
                return gains[name] > 0
        return False

    def _without_idle_moves(self, found: _Rated, has_time: Callable[[], bool]) -> _Rated:
        """Try to take back each move, the soonest first, until none is left that does not pay."""
        trials = min(TUNING.most_trials, TUNING.trial_tasks // len(found.sequence))
        tried: set[tuple[str, int]] = set()
        while trials > 0 and has_time():
            for move, wishes in islice(self._takings_back(found, tried), trials):
                tried.add(move)
                trials -= 1
                trial = self._rated(follow(self._arrays, wishes, found.sequence))
                if trial.moved.moves < found.moved.moves and not self._pays(found, trial):
                    found = trial
                    break
                if not has_time():
                    break
            else:
                break
        return found

    def _takings_back(
        self, found: _Rated, tried: set[tuple[str, int]]
    ) -> Iterator[tuple[tuple[str, int], list[Wish]]]:
        """For each move, the same plan with that task or that ship as the kept plan has it."""
        wishes, kept = wishes_of(self._arrays, found.sequence), wishes_of(self._arrays, self.kept)
        ships = self._arrays.tasks["ship"].tolist()
        for ship in found.moved.ships:
            if ("ship", ship) not in tried:
                triples = zip(ships, kept, wishes, strict=True)
                yield ("ship", ship), [old if own == ship else new for own, old, new in triples]
        moved = set(found.moved.tasks)
        for task in sorted(moved, key=lambda task: wishes[task].start):
            if ("task", task) not in tried:
                back = _in_its_turn(task, wishes, kept, moved)
                yield ("task", task), [*wishes[:task], back, *wishes[task + 1 :]]

    def _improve_kept(self, found: _Rated) -> None:
        """Where the kept plan guessed, take the search's choice: that gain needs no move."""
        if not self._has_choices:
            return
        arrays, forced = self._arrays, set(self._kept.moved.tasks)
        pairs = zip(wishes_of(arrays, self.kept), wishes_of(arrays, found.sequence), strict=True)
        wishes = [
            new if self._moves.is_new[task] or task in forced else old
            for task, (old, new) in enumerate(pairs)
        ]
        better = self._rated(follow(arrays, wishes, found.sequence))
        if better.moved.moves <= self._kept.moved.moves and better.rank < self._kept.rank:
            self._kept = better
            if self._request.min_gain and self._pays(better, self._best):
                self._best = better

    def completed(self, plan: Plan) -> Plan:
        """A method's plan of `best`, with the kept plan beside it."""
        request = self._request
        plan = replace(plan, now=request.now, earlier=self._earlier, costs=request.costs)
        if self._best is self._kept:
            plan = self._as_it_was(plan) if request.min_gain else plan
            return replace(plan, kept=replace(plan, lower_bound=None))
        kept = replace(plan, tasks=self._arrays.planned(self.kept), lower_bound=None)
        return replace(plan, kept=kept)

    def _as_it_was(self, plan: Plan) -> Plan:
        """The earlier plan's own times, if they still hold and sooner ones earn too little."""
        now, last = self._request.now or 0, last_spells(self._earlier)
        pairs = [(task, last.get(task.key, task)) for task in plan.tasks if task.start >= now]
        sooner = [old.start - new.start for new, old in pairs]
        if self._has_choices or min(sooner, default=0) < 0 or not any(sooner):
            return plan
        tasks = [*self._request.history, *(_delayed(new, old, now) for new, old in pairs)]
        old = replace(plan, tasks=tasks)
        gains = {name: old.figures[name] - plan.figures[name] for name in self._prices}
        return plan if self._earns(gains, 1) or any(violations(Timeline(old))) else old


def minutes_worth(weights: Weights) -> float:
    """What a minute is worth in an objective: that of a ship, at the mean of the ships' rates.

    0 if the objective has nothing to do with time.
    """
    for column in (IN_PORT, LATE, EARLY):
        if (rates := weights.ships[:, column]).any():
            return float(rates[rates > 0].mean()) / weights.divisor
    return (weights.makespan or weights.trains or weights.travel) / weights.divisor


def _in_its_turn(task: int, wishes: Sequence[Wish], kept: Sequence[Wish], moved: set[int]) -> Wish:
    """A task on its old machine, as near its time as is between its old neighbours there."""
    old, start = kept[task], wishes[task].start
    for other, (was, wish) in enumerate(zip(kept, wishes, strict=True)):
        if was.machine == wish.machine == old.machine and other not in moved:
            if was.start < old.start:
                start = max(start, wish.start + 0.5)
            else:
                start = min(start, wish.start - 0.5)
    return old._replace(berth=wishes[task].berth, start=start)


def _delayed(task: Task, old: Task, now: int) -> Task:
    return replace(task, start=old.start, end=old.end, under_way=old.start - task.travel < now)
