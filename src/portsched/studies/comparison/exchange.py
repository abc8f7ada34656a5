"""Searches every case from the base's plan, and passes good orders round until none helps.

A case is never worse than the base's order makes it, nor the base than any case's order. Timing an
order costs little beside a search, and in a large study each case is offered only a few.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, wait
from dataclasses import field
from typing import Any

from portsched._dataclass import dataclass
from portsched.formats.schema import TABLES
from portsched.language import Message
from portsched.model.errors import PortschedError
from portsched.model.instance import Instance
from portsched.studies.comparison.jobs import Job, Order, digest
from portsched.studies.comparison.kept import Kept
from portsched.studies.comparison.workers import Answer, Submit, signature
from portsched.writers.instance.tables import rows_of

_PAIRS, _LEAST_SHARED = 1600, 8
"""Up to 40 cases, each is offered every order. Past that, only those that do best on the base."""
_IN_A_JOB = 8

Report = Callable[[str, int, int], object]
"""Told the stage, and how many of its jobs are done, out of how many."""


@dataclass(eq=False)
class Entry:
    """One instance, which several cases may share, and the best that is known for it."""

    instance: Instance
    key: str
    best: Order | None = None
    error: PortschedError | None = None
    tried: set[str] = field(default_factory=set)
    """The keys of the orders that it has been offered."""
    base: str = ""
    """The key of the last that it was offered as the base's, which wins a tie."""


class Exchange:
    """Rounds of jobs. What a round takes up depends only on the rounds before, not on timing."""

    def __init__(
        self, options: Mapping[str, Any], submit: Submit, cores: int, kept: Kept, report: Report
    ) -> None:
        self._options, self._submit, self._cores = options, submit, cores
        self._kept, self._report = kept, report
        self._setting = digest([sorted(signature().items()), sorted(options.items())])
        self._entries: dict[str, Entry] = {}
        self._on_base: dict[str, list[float]] = {}
        self.reused = 0
        """How many searches were kept from before."""

    def entry(self, instance: Instance) -> Entry:
        """The first is the base."""
        key = digest([rows_of(instance, table, dates=False) for table in TABLES])
        return self._entries.setdefault(key, Entry(instance, key))

    def search_base(self) -> None:
        self._search([self._base], [], Message("compare.stage_base"))

    def search_cases(self) -> None:
        """The base too, so that no case gains by being searched for longer."""
        assert self._base.best is not None
        if len(self._entries) > 1:
            self._search(
                [*self._entries.values()], [self._base.best], Message("compare.stage_cases")
            )
            while self._offer_to_base() or self._offer_to_cases():
                pass

    @property
    def _base(self) -> Entry:
        return next(iter(self._entries.values()))

    def _search(self, entries: Sequence[Entry], start: Sequence[Order], stage: str) -> None:
        answers = self._run([(entry, start) for entry in entries], stage, search=True)
        for entry, (found,) in answers:
            if found and (entry.best is None or found.rank < entry.best.rank):
                entry.best = found

    def _orders(self) -> dict[str, Order]:
        """The base's first."""
        good = (entry.best for entry in self._entries.values() if not entry.error)
        return {order.key: order for order in good if order}

    def _offer_to_base(self) -> bool:
        base, orders = self._base, self._orders()
        assert base.best is not None
        own = base.best.key
        new = [order for key, order in orders.items() if key not in base.tried]
        base.tried.update(orders)
        batches = [new[at : at + _IN_A_JOB] for at in range(0, len(new), _IN_A_JOB)]
        answers = self._run([(base, batch) for batch in batches], Message("compare.stage_orders"))
        for batch, (_, timed) in zip(batches, answers, strict=True):
            self._take(base, batch, timed, own)
            ranks = {
                order.key: found.rank for order, found in zip(batch, timed, strict=True) if found
            }
            self._on_base.update(ranks)
        return bool(new)

    def _offer_to_cases(self) -> bool:
        own, *others = self._orders().values()
        others = [order for order in others if order.key in self._on_base]
        others.sort(key=lambda order: self._on_base[order.key])
        shared = [own, *others[: max(_LEAST_SHARED, _PAIRS // len(self._entries))]]
        offers: dict[Entry, list[Order]] = {}
        for entry in list(self._entries.values())[1:]:
            if entry.base != own.key:
                entry.base = own.key
                entry.tried.discard(own.key)
            if not entry.error and (new := [o for o in shared if o.key not in entry.tried]):
                offers[entry] = new
                entry.tried.update(order.key for order in new)
        for entry, timed in self._run([*offers.items()], Message("compare.stage_orders")):
            self._take(entry, offers[entry], timed, own.key)
        return bool(offers)

    @staticmethod
    def _take(
        entry: Entry, offered: Sequence[Order], timed: Sequence[Order | None], base: str
    ) -> None:
        """The base's order wins a tie, or figures that nobody minimises would differ by chance."""
        for order, found in zip(offered, timed, strict=True):
            if found and found.tasks and entry.best:
                ties = order.key == base and found.rank == entry.best.rank
                if ties or found.rank < entry.best.rank:
                    entry.best = found

    def _run(
        self, work: Sequence[tuple[Entry, Sequence[Order]]], stage: str, *, search: bool = False
    ) -> list[tuple[Entry, list[Order | None]]]:
        """The answers in the order of `work`, without those of cases that fail."""
        keys = [digest([self._setting, e.key, search, [o.key for o in given]]) for e, given in work]
        answers: dict[int, Answer] = {}
        # Only our own search is known to give the same plan on any number of threads.
        shares = self._options.get("method", "search") == "search"
        threads = max(1, self._cores // max(1, len(work))) if shares else 1
        running = {}
        for index, (entry, orders) in enumerate(work):
            if (kept := self._kept.get(keys[index])) is not None:
                answers[index] = kept
                self.reused += search and (entry is not self._base or not orders)
            else:
                job = Job(entry.instance, self._options, orders, search, threads)
                running[self._submit(job)] = index
        while running:
            self._report(stage, len(answers), len(work))
            # A wait without an end is deaf to Ctrl-C on Windows.
            for future in wait(running, 0.5, FIRST_COMPLETED).done:
                index = running.pop(future)
                answer = answers[index] = _result(future.result)
                if isinstance(answer, list):
                    self._kept.put(keys[index], answer)
        if work:
            self._report(stage, len(work), len(work))
        done = []
        for index, (entry, _) in enumerate(work):
            if isinstance(answer := answers[index], list):
                done.append((entry, answer))
            elif entry is self._base:
                raise answer
            else:
                entry.error = answer
        return done


def _result(result: Callable[[], Answer]) -> Answer:
    try:
        return result()
    except PortschedError:
        raise
    except Exception as error:
        failure = Message("compare.worker_failed", type=type(error).__name__, text=str(error))
        raise PortschedError(failure) from error
