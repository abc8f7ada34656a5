"""Which search works on which objective, and for what share of the budget."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import count
from random import Random

from portsched.solver.compile.arrays import Choices
from portsched.solver.compile.layout import Floats
from portsched.solver.criteria import CRITERIA
from portsched.solver.dispatch import dispatch
from portsched.solver.search.anneal.annealing import Cooling
from portsched.solver.search.beam.decomposition import Decomposition
from portsched.solver.search.beam.estimates import Variant
from portsched.solver.search.beam.passes import Pass
from portsched.solver.search.bounding import Bounding
from portsched.solver.search.budget import Budget, Job, Result
from portsched.solver.search.exhaustive.proof import Proof
from portsched.solver.search.quay.passes import QuayPass, QueueCooling
from portsched.solver.search.quay.stays import Stays, has_queues
from portsched.solver.search.splice import Splice
from portsched.solver.search.state import SearchState
from portsched.solver.search.tabu.population import evolve
from portsched.solver.search.tabu.windows import sweep
from portsched.solver.tuning import TUNING


class Strategy:
    """Improves `state.best` until the budget is spent or nothing is left to gain."""

    def __init__(self, state: SearchState, budget: Budget, seed: int) -> None:
        self._state, self._budget, self._random = state, budget, Random(str(seed))
        self._tasks = len(state.best)
        self._variant = Variant()
        self._rewards: Floats | None = None
        self._decomposed: Decomposition | None = None

    def run(self) -> None:
        state, budget, levels = self._state, self._budget, len(self._state.names)
        budget.aside = Bounding(state, budget)
        for level in range(state.first_level, levels):
            if state.is_proven(level):
                continue
            if level and state.is_proven(0):
                budget.trim_to_default()
            if self._tasks <= TUNING.most_exhausted and self._prove(level):
                return
            if all(state.is_proven(earlier) for earlier in range(level)):
                self._improve(
                    level, budget.left * (1 - TUNING.ties_share if level + 1 < levels else 1)
                )
            else:
                self._anneal(level, TUNING.warm, budget.left / (levels - level))

    @property
    def _decomposition(self) -> Decomposition:
        if self._decomposed is None or self._decomposed.arrays is not self._state.arrays:
            self._decomposed = Decomposition(self._state.arrays)
        return self._decomposed

    def _prove(self, level: int) -> bool:
        """Try every plan. True if that was done in time, which proves the best one optimal."""
        state, budget = self._state, self._budget
        # A good plan first lets the tree be cut sooner.
        self._anneal(level, TUNING.hot, min(0.002, budget.left / 10))
        ((best, complete),) = budget.round([Proof(state)], min(1, budget.left / 2))
        state.offer(best)
        if complete and not state.is_charged:
            state.lower_bounds = state.rank
        return complete

    def _improve(self, level: int, seconds: float) -> None:
        state, budget, weights = self._state, self._budget, self._state.ranking[level]
        end = budget.left - seconds
        if has_queues(state.root):
            self._quay(level, TUNING.quay_share * seconds)
            seconds = budget.left - end
        reheat = TUNING.hot
        if weights.is_makespan and level == 0 and state.arrays.is_plain:
            self._tabu(seconds)
            reheat = TUNING.mild
        elif weights.is_timeless:
            self._beams(level, TUNING.seeding_share * seconds)
        elif self._tasks <= TUNING.most_reheated:
            self._beams(level, TUNING.small_beam_share * seconds)
        else:
            self._beams(level, TUNING.beam_share * seconds)
            reheat = 0
        if reheat:
            self._reheat(level, reheat, TUNING.main_share * (budget.left - end))
        self._anneal(level, TUNING.warm, budget.left - end)

    def _tabu(self, seconds: float) -> None:
        """Lower the makespan in most of these seconds."""
        state, budget, random = self._state, self._budget, self._random
        end = budget.left - seconds
        greedy = dispatch(state.arrays, CRITERIA["most_work_remaining"])
        state.offer(greedy)
        seeds = [*self._beams(0, TUNING.seeding_share * seconds), greedy]
        share = TUNING.main_share if self._tasks <= TUNING.most_reheated else TUNING.tabu_share
        seconds, seeds = share * (budget.left - end), [state.best, *seeds]
        if self._tasks <= TUNING.most_settled:
            evolve(state, budget, seconds, seeds, random)
        else:
            evolve(state, budget, TUNING.whole_share * seconds, seeds, random)
            sweep(state, budget, share * (budget.left - end), random)

    def _quay(self, level: int, seconds: float) -> None:
        """Choose berths and order: by annealing them alone, and then by ever wider passes.

        Each round learns from the one before how much ships hold each other up.
        """
        state, budget = self._state, self._budget
        end, stays = budget.left - seconds, Stays(state.root, state.best)
        length = min(TUNING.shortest_quay_pass * self._tasks, TUNING.first_quay_share * seconds)
        longest = max(TUNING.longest_quay_pass * self._tasks, TUNING.quay_round_share * seconds)
        race, plans, self._rewards = 0.0, [state.best], None
        if self._tasks <= TUNING.most_reheated and not stays.is_direct:
            longest, race = TUNING.small_quay_pass * self._tasks, TUNING.race_share * seconds
        cooling = partial(QueueCooling, state, stays, level, TUNING.queues_hot)
        self._round(self._in_lanes(cooling), TUNING.first_queues_share * length)
        last, before = False, 0.0
        while not (last or state.is_proven(level)) and (left := budget.left - end - race) > 0:
            last = left < TUNING.last_quay_round * length
            found = self._quay_round(stays, level, left if last else length, length == before)
            plans = self._rivals(plans + found) if race else plans
            length, before = min(TUNING.quay_growth * length, longest), length
        if race:
            self._race(level, plans, end)

    def _quay_round(self, stays: Stays, level: int, seconds: float, repeats: bool) -> list[Choices]:
        """A pass in each lane. Each plan is polished first, or good queues might be thrown out."""
        state, budget = self._state, self._budget
        share, heat = TUNING.polish_share, TUNING.warm
        if self._tasks <= TUNING.most_reheated:
            share, heat = TUNING.small_polish_share, TUNING.small_polish
        passes = self._in_lanes(partial(QuayPass, state, stays, level, self._rewards, repeats))
        jobs: list[Job[Choices]] = []
        for plan, self._rewards in budget.round(passes, (1 - share) * seconds):
            state.offer(plan)
            own, seed = state.from_plan(plan), self._random.getrandbits(63)
            if stays.is_direct:
                jobs.append(QueueCooling(own, stays, level, TUNING.queues_warm, seed))
            else:
                jobs.append(Cooling(own, level, heat, seed))
        return self._round(jobs, share * seconds) if budget.left > 0 else []

    def _rivals(self, plans: list[Choices]) -> list[Choices]:
        """The best plan of each of the few best queues, in order."""
        best: dict[bytes, Choices] = {}
        for plan in sorted(plans, key=self._state.rank_of):
            queues = self._state.arrays.bound_to(plan).queues
            best.setdefault(queues.moorings.tobytes() + queues.ahead.tobytes(), plan)
        return list(best.values())[: TUNING.rivals]

    def _race(self, level: int, plans: list[Choices], end: float) -> None:
        """Anneal rival queues afresh in turn, and drop the worst as time runs out.

        On a small instance, annealing may gain more than the queues differ by.
        """
        state, budget, turns = self._state, self._budget, count()
        for left in range(TUNING.race_rounds, 0, -1):
            if state.is_proven(level) or budget.left <= end:
                return
            plans = plans[: 2 + TUNING.rivals * left // TUNING.race_rounds]
            jobs = []
            for _ in range(budget.lanes):
                heat = TUNING.hot * TUNING.temperature_spread ** self._random.uniform(-1, 1)
                own = state.from_plan(plans[next(turns) % len(plans)])
                jobs.append(Cooling(own, level, heat, self._random.getrandbits(63)))
            plans = self._rivals(plans + self._round(jobs, (budget.left - end) / left))

    def _in_lanes(self, job: Callable[[int], Job[Result]]) -> list[Job[Result]]:
        """The job for each lane, made from a seed of its own."""
        return [job(self._random.getrandbits(63)) for _ in range(self._budget.lanes)]

    def _reheat(self, level: int, temperature: float, seconds: float) -> None:
        """Anneal afresh several times: the smaller the instance, the more often."""
        end = self._budget.left - seconds
        rounds = 1 + int(TUNING.reheats * max(0.0, seconds) ** 0.5 / self._tasks)
        for left in range(rounds, 0, -1):
            drawn = temperature * TUNING.temperature_spread ** self._random.uniform(-1, 1)
            self._anneal(level, drawn, (self._budget.left - end) / left)

    def _beams(self, level: int, seconds: float) -> list[Choices]:
        """Rounds of passes, ever wider, so that a fair plan comes soon. Gives the last rounds'."""
        end = max(0.0, self._budget.left - seconds)
        found: list[Choices] = []
        longest = min(seconds * TUNING.pass_share, TUNING.longest_pass * self._tasks)
        length = min(longest, TUNING.shortest_pass * self._tasks)
        while self._budget.left > end + length / 2 and not self._state.is_proven(level):
            found = self._beam(level, length) + found[: self._budget.lanes]
            length = min(2 * length, longest)
        return found

    def _beam(self, level: int, seconds: float) -> list[Choices]:
        """A pass in each lane. The best one's variant is what the next ones vary."""
        state, random = self._state, self._random
        variants = [self._variant.varied(random) for _ in range(self._budget.lanes)]
        passes = [
            Pass(state, self._decomposition, level, s, random.getrandbits(63)) for s in variants
        ]
        results = self._round(passes, seconds)
        ranks = [state.rank_of(result) for result in results]
        self._variant = variants[ranks.index(min(ranks))]
        return results

    def _anneal(self, level: int, temperature: float, seconds: float) -> None:
        if self._state.is_proven(level) or self._budget.left <= 0:
            return
        self._round(self._in_lanes(partial(Cooling, self._state, level, temperature)), seconds)

    def _round(self, jobs: Sequence[Job[Choices]], seconds: float) -> list[Choices]:
        """Run the jobs, and splice what they find with each other and with the best plan."""
        state, budget = self._state, self._budget
        results = budget.round(jobs, TUNING.jobs_share * seconds)
        pool = sorted([state.best, *results], key=state.rank_of)
        state.offer(pool[0])
        while len(pool) > 1 and budget.left > 0:
            pairs = [Splice(state, *pair) for pair in zip(pool[::2], pool[1::2], strict=False)]
            pool = budget.round(pairs, TUNING.splice_share * seconds) + pool[2 * len(pairs) :]
            state.offer(min(pool, key=state.rank_of))
        return results
