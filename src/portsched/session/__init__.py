"""The seam: all that the command line and the web page may ask of the folders beneath them."""

from portsched.evaluation.history import has_actuals
from portsched.model.values import OBJECTIVES
from portsched.session.listing import plugin_lines
from portsched.session.session import Session
from portsched.writers.comparison.files import comparison_document
from portsched.writers.comparison.table import compared
from portsched.writers.console.lines import checked, contents, solved, valid_instance
from portsched.writers.console.text import harmless
from portsched.writers.plan.json_file import document
from portsched.writers.risk.console import risk_lines
from portsched.writers.risk.write import risk_document, risk_form
from portsched.writers.summary import figure_words

__all__ = [
    "OBJECTIVES",
    "Session",
    "checked",
    "compared",
    "comparison_document",
    "contents",
    "document",
    "figure_words",
    "harmless",
    "has_actuals",
    "plugin_lines",
    "risk_document",
    "risk_form",
    "risk_lines",
    "solved",
    "valid_instance",
]
