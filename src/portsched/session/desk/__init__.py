"""The use cases of a planner who works on one plan step by step: edit, re-time, undo and keep."""

from portsched.session.desk import words
from portsched.session.desk.desk import Desk, Stale, State
from portsched.session.desk.downloads import download
from portsched.session.desk.places import open_task, pile_places, ship_places
from portsched.session.desk.shift import (
    Shift,
    Typing,
    as_planned,
    berths,
    resources,
    suggested_now,
)
from portsched.session.desk.sources import EXAMPLES, Heading, columns
from portsched.writers.report.page import assets, fragments
from portsched.writers.risk.page import risk_additions

__all__ = [
    "EXAMPLES",
    "Desk",
    "Heading",
    "Shift",
    "Stale",
    "State",
    "Typing",
    "as_planned",
    "assets",
    "berths",
    "columns",
    "download",
    "fragments",
    "open_task",
    "pile_places",
    "resources",
    "risk_additions",
    "ship_places",
    "suggested_now",
    "words",
]
