"""New times for a plan whose choices are given. It takes milliseconds, as nothing is searched."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from portsched.evaluation.cautions import caution
from portsched.evaluation.evaluate import evaluate
from portsched.language import Message
from portsched.model.errors import PluginError
from portsched.model.instance import Instance
from portsched.model.plan import Plan
from portsched.model.request import Request
from portsched.site.audits import audit
from portsched.site.costs import site_costs
from portsched.solver.compile.arrays import Arrays
from portsched.solver.compile.history import History
from portsched.solver.dispatch import dispatch
from portsched.solver.replan.past import settled_history, still_relevant, time_now
from portsched.solver.replan.warm import warm_start


def retime(instance: Instance, wished: Sequence[Plan], earlier: Plan | None = None) -> Plan:
    """A checked plan with the berths, machines and order of the best of some `wished` plans.

    They are followed as far as the rules allow, and their starts only say in what order. `earlier`
    is the plan that the result replaces.
    """
    earlier = None if earlier is None else still_relevant(earlier, instance)
    now = time_now(None, instance, earlier)
    history = settled_history(instance, earlier, now)
    objective = tuple(wished[0].objective)
    costs = site_costs(instance, objective, history)
    request = Request(
        instance=instance,
        objective=objective,
        criterion="earliest_end",
        time_limit=None,
        seed=1,
        threads=1,
        earlier=earlier,
        now=now,
        progress=None,
        history=history,
        costs=costs,
    )
    arrays = Arrays(instance, History.of(request), costs)
    sequence = dispatch(arrays, request.criterion)
    if len(sequence):
        followed = [warm_start(arrays, plan, sequence) for plan in wished]
        sequence = min(followed, key=lambda each: arrays.rank(each, request.priorities))
    plan = Plan(
        instance=instance,
        tasks=arrays.planned(sequence),
        objective=objective,
        now=now,
        earlier=earlier and replace(earlier, costs=costs),
        costs=costs,
    )
    plan = evaluate(plan)
    if plan.violations:
        first = plan.violations[0]
        values = {"method": "retime", "fault": first.message, "rule": first.rule}
        raise PluginError(Message("solving.invalid_plan", **values))
    caution(plan)
    return audit(plan)
