"""Plans the reclaimers of a dry-bulk export terminal. The names here are the public ones.

Each is imported when it is first used, so that the command is in charge of Ctrl-C from its start.
A new name goes in all three lists.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from portsched._registry import load_plugin
    from portsched.evaluation.changes import Changes, ShipChange, TaskChange, changes
    from portsched.evaluation.checker import check
    from portsched.evaluation.evaluate import evaluate
    from portsched.formats.settings import Settings
    from portsched.hookspecs import (
        Audit,
        Criterion,
        Finding,
        Loader,
        Method,
        Objective,
        Preparer,
        Writer,
        hookimpl,
    )
    from portsched.model.clock import Clock
    from portsched.model.comparison import Case, Comparison
    from portsched.model.errors import InputError, PlanError, PluginError, PortschedError, Problem
    from portsched.model.instance import Instance
    from portsched.model.modes import Mode
    from portsched.model.plan import Call, Costs, Figures, Plan, Task, Violation, Wait
    from portsched.model.records import (
        Actual,
        Berth,
        Delivery,
        Downtime,
        Duration,
        Pile,
        Reclaimer,
        Route,
        Ship,
        Terminal,
        Tide,
    )
    from portsched.model.request import Candidates, Progress, Request
    from portsched.model.risk import Holdup, Risk, ShipRisk, Spread, Uncertainty
    from portsched.readers.actuals import load_actuals
    from portsched.readers.instance.load import load
    from portsched.readers.plan.load import load_plan
    from portsched.readers.settings import load_settings
    from portsched.site.audits import audit
    from portsched.site.preparers import prepare
    from portsched.solver.solve import solve
    from portsched.studies.comparison.compare import compare
    from portsched.studies.risk import risk
    from portsched.writers.comparison.files import write_comparison
    from portsched.writers.instance.write import write_instance
    from portsched.writers.risk.write import write_risk
    from portsched.writers.write import write
else:

    def __getattr__(name):
        from importlib import import_module

        if name == "hookspecs":
            return import_module("portsched.hookspecs")
        for module, names in _HOMES.items():
            if name in names.split():
                return globals().setdefault(
                    name, getattr(import_module(f"portsched.{module}"), name)
                )
        raise AttributeError(f"module 'portsched' has no attribute '{name}'")

    def __dir__():
        return sorted({*globals(), *__all__} - {"TYPE_CHECKING"})


_HOMES = {
    "_registry": "load_plugin",
    "evaluation.changes": "Changes ShipChange TaskChange changes",
    "evaluation.checker": "check",
    "evaluation.evaluate": "evaluate",
    "formats.settings": "Settings",
    "hookspecs": "Audit Criterion Finding Loader Method Objective Preparer Writer hookimpl",
    "model.clock": "Clock",
    "model.comparison": "Case Comparison",
    "model.errors": "InputError PlanError PluginError PortschedError Problem",
    "model.instance": "Instance",
    "model.modes": "Mode",
    "model.plan": "Call Costs Figures Plan Task Violation Wait",
    "model.records": "Actual Berth Delivery Downtime Duration Pile Reclaimer Route Ship "
    "Terminal Tide",
    "model.request": "Candidates Progress Request",
    "model.risk": "Holdup Risk ShipRisk Spread Uncertainty",
    "readers.actuals": "load_actuals",
    "readers.instance.load": "load",
    "readers.plan.load": "load_plan",
    "readers.settings": "load_settings",
    "site.audits": "audit",
    "site.preparers": "prepare",
    "solver.solve": "solve",
    "studies.comparison.compare": "compare",
    "studies.risk": "risk",
    "writers.comparison.files": "write_comparison",
    "writers.instance.write": "write_instance",
    "writers.risk.write": "write_risk",
    "writers.write": "write",
}

__version__ = "0.1.0"

__all__ = [
    "Actual",
    "Audit",
    "Berth",
    "Call",
    "Candidates",
    "Case",
    "Changes",
    "Clock",
    "Comparison",
    "Costs",
    "Criterion",
    "Delivery",
    "Downtime",
    "Duration",
    "Figures",
    "Finding",
    "Holdup",
    "InputError",
    "Instance",
    "Loader",
    "Method",
    "Mode",
    "Objective",
    "Pile",
    "Plan",
    "PlanError",
    "PluginError",
    "PortschedError",
    "Preparer",
    "Problem",
    "Progress",
    "Reclaimer",
    "Request",
    "Risk",
    "Route",
    "Settings",
    "Ship",
    "ShipChange",
    "ShipRisk",
    "Spread",
    "Task",
    "TaskChange",
    "Terminal",
    "Tide",
    "Uncertainty",
    "Violation",
    "Wait",
    "Writer",
    "audit",
    "changes",
    "check",
    "compare",
    "evaluate",
    "hookimpl",
    "load",
    "load_actuals",
    "load_plan",
    "load_plugin",
    "load_settings",
    "prepare",
    "risk",
    "solve",
    "write",
    "write_comparison",
    "write_instance",
    "write_risk",
]
