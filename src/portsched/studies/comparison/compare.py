"""`compare`: gathers the cases, has them solved, and sets each against the base."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import Any

from portsched.evaluation.cautions import caution
from portsched.evaluation.doubts import warn_of
from portsched.evaluation.evaluate import evaluate
from portsched.formats.settings import Settings
from portsched.language import Message, first_few, notes
from portsched.model.comparison import Case, Comparison
from portsched.model.errors import InputError, PlanError, PortschedError
from portsched.model.instance import Instance
from portsched.model.plan import Plan
from portsched.site.audits import audit, warn_of_findings
from portsched.site.costs import site_costs
from portsched.site.preparers import prepare
from portsched.solver.solve import solve, usable_threads
from portsched.studies.comparison import cases as sources
from portsched.studies.comparison.bottlenecks import bottleneck_cases
from portsched.studies.comparison.cases import Others, Source
from portsched.studies.comparison.exchange import Entry, Exchange
from portsched.studies.comparison.jobs import objective_of
from portsched.studies.comparison.kept import Kept, usual_folder
from portsched.studies.comparison.rates import is_faster
from portsched.studies.comparison.workers import Submit, in_processes, in_threads, on_cluster


def compare(
    instance: Source,
    others: Others = (),
    *,
    cases: str | os.PathLike[str] | None = None,
    bottlenecks: bool = False,
    cluster: str | None = None,
    workers: int | None = None,
    processes: bool = False,
    keep: bool | str | os.PathLike[str] = True,
    progress: Callable[[str, int, int], object] | None = None,
    settings: Settings | None = None,
    method: str = "search",
    criterion: str = "earliest_end",
    objective: str | Sequence[str] | None = None,
    time_limit: float | None = None,
    seed: int = 1,
) -> Comparison:
    """Set other instances, the edits of a cases file, or the bottlenecks against a base.

    An instance may be given by its path, and `others` by name. A bad case has an `error`, and the
    others still run: on `workers` threads or `processes`, or on the Dask scheduler at `cluster`.
    Finished work is kept in the folder `keep`, by default in the user's cache. `progress` is told
    the stage, the jobs done and their number. The last five keywords are those of `solve`.
    """
    if not isinstance(instance, Instance | str | os.PathLike):
        raise InputError(Message("solving.not_an_instance"))
    if not isinstance(criterion, str):
        raise InputError(Message("compare.criterion_by_name"))
    settings, others, cores = settings or Settings(), sources.named(others), usable_threads(workers)
    read = sources.as_read(instance, settings)
    base = prepare(read)
    options = {"criterion": criterion, "objective": objective, "time_limit": time_limit}
    _try_options(base, options := {**options, "seed": seed, "method": method})
    given = [*sources.other_cases(others, settings)]
    given += sources.edited_cases(read, Path(cases), settings) if cases else ()
    folder = usual_folder() if keep is True else Path(keep) if keep else None
    with _workers(cluster, cores, processes) as submit:
        lanes, report = 1 if cluster else cores, progress or (lambda *_: None)
        exchange = Exchange(options, submit, lanes, Kept(folder), report)
        first = exchange.entry(base)
        exchange.search_base()
        given += bottleneck_cases(_plan(first)) if bottlenecks else ()
        name = Message("compare.base")
        entries = [
            (case, edit and exchange.entry(edit))
            for case, edit in sources.with_distinct_names(given, {name})
        ]
        exchange.search_cases()
    if exchange.reused:
        notes.note(Message("compare.reused", count=exchange.reused, folder=str(folder)))
    results = _Results(first)
    rows = [results.of(case, entry) if entry else case for case, entry in entries]
    rows.sort(key=results.place)
    files = [
        Path(each) for each in (*others.values(), cases) if isinstance(each, str | os.PathLike)
    ]
    own = Case(name=name, plan=results.base, figures=results.base.figures)
    return Comparison(cases=(own, *rows), base=results.base, files=tuple(files))


def _workers(cluster: str | None, count: int, processes: bool) -> AbstractContextManager[Submit]:
    if cluster is not None:
        return on_cluster(cluster)
    return in_processes(count) if processes and count > 1 else in_threads(count)


def _try_options(base: Instance, options: dict[str, Any]) -> None:
    """Fail before any worker starts, and say once what `solve` has to say of the instance."""
    quick: dict[str, Any] = {"method": "drc", "objective": objective_of(base, options["objective"])}
    with notes.held() as heard:
        solve(base, **options | quick)
    for note in heard:
        if getattr(note.subject, "code", "").partition(".")[0] in ("solving", "history"):
            notes.tell(note)


def _plan(entry: Entry) -> Plan:
    """It may come from a file or another computer, so it goes through the checker here."""
    if entry.error or entry.best is None:
        raise entry.error or AssertionError
    tasks, objective, now = entry.best.planned(), entry.best.objective, entry.best.now
    history = [task for task in tasks if now is not None and task.start < now]
    costs = site_costs(entry.instance, objective, history)
    plan = Plan(instance=entry.instance, tasks=tasks, objective=objective, now=now, costs=costs)
    if (plan := evaluate(plan)).violations:
        raise PlanError(Message("compare.broken_plan", fault=plan.violations[0].message))
    return plan


def _judged(entry: Entry) -> tuple[Plan, list[notes.Note]]:
    with notes.held() as heard:
        plan = _plan(entry)
        warn_of(plan.remarks)
        plan = audit(plan)
        caution(plan)
        warn_of_findings(plan)
    return plan, heard


class _Results:
    def __init__(self, base: Entry) -> None:
        self.base, heard = _judged(base)
        self._plans, self._said = {base: self.base}, {note.text for note in heard}
        self._in_port = _in_port(self.base)
        for note in heard:
            notes.tell(note)

    def of(self, case: Case, entry: Entry) -> Case:
        if entry not in self._plans:
            try:
                self._plans[entry], heard = _judged(entry)
            except PortschedError as error:
                return replace(case, error=str(error))
            news = [note for note in heard if note.text not in self._said]
            sources.pass_on(case.name, news, set())
        plan = self._plans[entry]
        if remark := self._owed_to_the_limit(plan):
            return replace(case, plan=plan, figures=self.base.figures, remark=remark)
        was = self._in_port
        longer = {id: time - was.get(id, time) for id, time in _in_port(plan).items()}
        ships = {id: longer[id] for id in sorted(longer, key=longer.__getitem__) if longer[id]}
        remark = case.remark
        if others := sorted(longer.keys() ^ was.keys()):
            remark = Message("compare.other_ships", ships=first_few(others), count=len(others))
        return replace(case, plan=plan, figures=plan.figures, ships=ships, remark=remark)

    def _owed_to_the_limit(self, plan: Plan) -> str | None:
        """See `rates`: whoever has the higher rate can do all that the other can."""
        base = self.base
        names = (*base.objective, "ship_time")
        own, theirs = ([each.figures.get(name) or 0 for name in names] for each in (plan, base))
        if own > theirs and is_faster(plan.instance, base.instance):
            return Message("compare.too_fast")
        if own < theirs and is_faster(base.instance, plan.instance):
            return Message("compare.slower_fits")
        return None

    def place(self, case: Case) -> tuple[float, ...]:
        """The user's own cases stay as they came. Money goes before time where it is minimised."""
        if case.change is None:
            return (0,)
        if case.figures is None:
            return (2,)
        names = ["ship_time", "cost", "makespan"]
        if self.base.objective[0] in ("cost", "demurrage"):
            names.insert(0, self.base.objective[0])
        sign = -1 if case.change == "out" else 1
        stakes = (sign * (case.figures[name] - self.base.figures[name]) for name in names)
        return 1, *stakes, case.change == "no_rate"


def _in_port(plan: Plan) -> dict[str, int]:
    return {call.ship: call.sails - plan.instance.ship(call.ship).berthing for call in plan.calls}
