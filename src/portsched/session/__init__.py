"""The seam: all that the command line and the web page may ask of the folders beneath them."""

from portsched.evaluation.history import has_actuals
from portsched.model.values import OBJECTIVES
from portsched.session.listing import plugin_lines
from portsched.session.results import document, summary
from portsched.session.session import Session
from portsched.writers.console.lines import checked, contents, valid_instance
from portsched.writers.console.text import harmless
from portsched.writers.summary import figure_words

__all__ = [
    "OBJECTIVES",
    "Session",
    "checked",
    "contents",
    "document",
    "figure_words",
    "harmless",
    "has_actuals",
    "plugin_lines",
    "summary",
    "valid_instance",
]
