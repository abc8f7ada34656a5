"""Plans the reclaimers of a dry-bulk export terminal. The names here are the public ones."""

from portsched._registry import load_plugin
from portsched.evaluation.checker import check
from portsched.evaluation.evaluate import evaluate
from portsched.formats.settings import Settings
from portsched.hookspecs import Criterion, Loader, Method, Writer, hookimpl
from portsched.model.clock import Clock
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
from portsched.readers.instance.load import load
from portsched.readers.plan.load import load_plan
from portsched.readers.settings import load_settings
from portsched.solver.solve import solve
from portsched.writers.instance.write import write_instance
from portsched.writers.write import write

__version__ = "0.1.0"

__all__ = [
    "Actual",
    "Berth",
    "Call",
    "Candidates",
    "Clock",
    "Costs",
    "Criterion",
    "Delivery",
    "Downtime",
    "Duration",
    "Figures",
    "InputError",
    "Instance",
    "Loader",
    "Method",
    "Mode",
    "Pile",
    "Plan",
    "PlanError",
    "PluginError",
    "PortschedError",
    "Problem",
    "Progress",
    "Reclaimer",
    "Request",
    "Route",
    "Settings",
    "Ship",
    "Task",
    "Terminal",
    "Tide",
    "Violation",
    "Wait",
    "Writer",
    "check",
    "evaluate",
    "hookimpl",
    "load",
    "load_plan",
    "load_plugin",
    "load_settings",
    "solve",
    "write",
    "write_instance",
]
