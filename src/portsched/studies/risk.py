"""`risk`: checks its arguments, runs the plan many times, and sums the runs up."""

from __future__ import annotations

from collections.abc import Iterator
from numbers import Real
from typing import TYPE_CHECKING, Any

from portsched.evaluation.evaluate import evaluate
from portsched.language import Message
from portsched.language.notes import note
from portsched.model.arithmetic import MAX_TIME
from portsched.model.errors import InputError, PlanError
from portsched.model.instance import Instance
from portsched.model.plan import Call, Plan, carry_over, quay_of
from portsched.model.risk import Holdup, Risk, ShipRisk, Spread, Uncertainty
from portsched.model.values import OBJECTIVES
from portsched.solver.solve import solve, usable_threads, whole_number

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from portsched.solver.simulation.simulate import Runs

RUNS = 10_000
_USUAL = {"eta_sd_min": 180, "rate_cv": 0.1}
_MOST_RATE_CV = 2
_MOST_SHIP_RUNS = 50_000_000
"""Each takes 16 bytes."""
_FEWEST_SHIPS = 10
"""Fewer count as this many, since a run has its figures too."""


def risk(
    instance: Instance | Plan | None = None,
    plan: Plan | None = None,
    *,
    runs: int = RUNS,
    seed: int = 1,
    eta_sd: float | None = None,
    rate_cv: float | None = None,
    threads: int | None = None,
) -> Risk:
    """How sure a plan is: `risk(plan)`, `risk(instance, plan)`, or `risk(instance)` to solve first.

    Each run draws arrivals, rates and breakdowns, and keeps the plan's berths, machines, routes
    and order. `eta_sd` (minutes) and `rate_cv` (a share) replace the terminal's values, but not a
    ship's or a machine's own. A seed gives the same result with any number of `threads`.
    A plan that breaks a rule raises PlanError.
    """
    from portsched.solver.simulation.simulate import Simulation

    if plan is None and isinstance(instance, Plan):
        instance, plan = None, instance
    if instance is None and isinstance(plan, Plan):
        instance = plan.instance
    if not isinstance(instance, Instance) or not isinstance(plan, Plan | None):
        raise InputError(Message("risk.not_a_plan"))
    refuse_bad_options(
        instance, runs=runs, seed=seed, eta_sd=eta_sd, rate_cv=rate_cv, threads=threads
    )
    plan = _valid(solve(instance, threads=threads) if plan is None else carry_over(plan, instance))
    uncertainty, by_ship, by_machine = _uncertainty(plan, eta_sd, rate_cv)
    names = [name for name in OBJECTIVES if name != "changes"] + list(plan.costs)
    runs, seed = int(runs), int(seed)
    done = Simulation(plan, by_ship, by_machine).run(names, runs, seed, usable_threads(threads))
    return Risk(
        plan=plan,
        runs=runs,
        seed=seed,
        uncertainty=uncertainty,
        figures={name: _spread(plan.figures[name], done.figures[name]) for name in names},
        ships=tuple(_ships(plan, done, runs)),
        machines=_holdups(instance, done, runs),
    )


def refuse_bad_options(
    instance: Instance,
    *,
    runs: int = RUNS,
    seed: int = 1,
    eta_sd: object = None,
    rate_cv: object = None,
    threads: int | None = None,
) -> None:
    """Raise the InputError that `risk` would, before time goes into a plan."""
    ships = len(instance.ships)
    most = _MOST_SHIP_RUNS // max(ships, _FEWEST_SHIPS)
    if not 1 <= whole_number("runs", runs) <= most:
        raise InputError(Message("risk.bad_runs", runs=int(runs), most=most, count=ships))
    if not _is_within(eta_sd, MAX_TIME):
        raise InputError(Message("risk.bad_eta_sd", value=repr(eta_sd), most=MAX_TIME))
    if not _is_within(rate_cv, _MOST_RATE_CV):
        raise InputError(Message("risk.bad_rate_cv", value=repr(rate_cv), most=_MOST_RATE_CV))
    whole_number("seed", seed)
    usable_threads(threads)


def _is_within(value: Any, most: float) -> bool:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return value is None or (is_number and 0 <= value <= most)


def _valid(plan: Plan) -> Plan:
    plan = evaluate(plan)
    if plan.violations:
        first, count = plan.violations[0], len(plan.violations)
        values = {"rule": first.rule, "violation": first.message, "count": count}
        raise PlanError(Message("risk.broken_plan", **values))
    return plan


def _uncertainty(
    plan: Plan, eta_sd: float | None, rate_cv: float | None
) -> tuple[Uncertainty, dict[str, float], dict[str, float]]:
    """With the value of each ship that is still to moor, and of each machine."""
    instance, stays = plan.instance, quay_of(plan).stays
    ships = {id: stay.ship.eta_sd_min for id, stay in stays.items() if not stay.settled}
    machines = {machine.id: machine.rate_cv for machine in instance.reclaimers}
    general, assumed = {}, []
    for name, option, own in (("eta_sd_min", eta_sd, ships), ("rate_cv", rate_cv, machines)):
        given = getattr(instance.terminal, name) if option is None else option
        general[name] = float(_USUAL[name] if given is None else given)
        if given is None and None in own.values():
            assumed.append(name)
    if "eta_sd_min" in assumed:
        note(Message("risk.assumed_eta_sd", minutes=_USUAL["eta_sd_min"]))
    if "rate_cv" in assumed:
        note(Message("risk.assumed_rate_cv", share=_USUAL["rate_cv"]))
    uncertainty = Uncertainty(
        **general,
        assumed=tuple(assumed),
        own_eta_sd=tuple(id for id, own in ships.items() if own is not None),
        own_rate_cv=tuple(id for id, own in machines.items() if own is not None),
        failing=tuple(machine.id for machine in instance.reclaimers if machine.mtbf_h),
    )
    return (
        uncertainty,
        {id: uncertainty.eta_sd_min if own is None else own for id, own in ships.items()},
        {id: uncertainty.rate_cv if own is None else own for id, own in machines.items()},
    )


def _spread(planned: float, values: NDArray[Any]) -> Spread:
    """Each percentile is the value of a run, so that no ship sails between two tides."""
    ordered = values.copy()
    ordered.sort()
    p10, p50, p90 = (ordered[(len(ordered) * tenths - 1) // 10].item() for tenths in (1, 5, 9))
    # About the median, so that the mean of equal values is that value to the last digit.
    return Spread(
        planned=planned, mean=p50 + float((values - p50).mean()), p10=p10, p50=p50, p90=p90
    )


def _ships(plan: Plan, done: Runs, runs: int) -> Iterator[ShipRisk]:
    for call, loaded, sails, late in zip(
        plan.calls, done.loaded, done.sails, done.late.tolist(), strict=True
    ):
        closes = _tide_closes(plan.instance, call)
        yield ShipRisk(
            ship=call.ship,
            loaded=_spread(call.loaded, loaded),
            sails=_spread(call.sails, sails),
            late=late / runs,
            missed_tide=None if closes is None else int((sails >= closes).sum()) / runs,
        )


def _tide_closes(instance: Instance, call: Call) -> int | None:
    """The first minute after the planned sailing in which the tide would hold the ship."""
    if not instance.tides or instance.ship(call.ship).sailed is not None:
        return None
    starts = instance.no_sailing(call.ship, call.berth)[:, 0]
    after = starts.searchsorted(call.sails)
    return int(starts[after]) if after < len(starts) else None


def _holdups(instance: Instance, done: Runs, runs: int) -> tuple[Holdup, ...]:
    holdups = (
        Holdup(reclaimer=machine.id, share=times / runs, ships=ships / runs, minutes=minutes / runs)
        for machine, (times, ships, minutes) in zip(
            instance.reclaimers, done.holdups.tolist(), strict=True
        )
        if times
    )
    return tuple(sorted(holdups, key=lambda each: (-each.ships, -each.minutes)))
