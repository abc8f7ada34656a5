"""What `risk` prints."""

from __future__ import annotations

from functools import partial
from textwrap import wrap

from portsched.model.clock import Clock
from portsched.model.risk import Risk
from portsched.writers.console.text import WIDTH, harmless, heading, table
from portsched.writers.risk import words
from portsched.writers.summary import time_words

_MOST_SHIPS = 40


def risk_lines(risk: Risk) -> list[str]:
    """The tables, and last, where the eye falls, the answer."""
    clock = Clock.of(risk.plan.instance.terminal)
    time = partial(time_words, clock=clock, code="console.short_time")
    lines = [heading(words.title(risk)), *_wrapped(", ".join(words.basis(risk))), ""]
    ships = words.ship_table(risk, time, _MOST_SHIPS)
    for _, title, rows in ships, words.machine_table(risk), words.figure_table(risk):
        if rows:
            columns = {key: [row[key] for row in rows] for key in rows[0]}
            first = list(columns)[:1]
            lines += [heading(title), *table(columns, text=first, title=words.column_words), ""]
    return lines + [line for sentence in words.answer(risk) for line in _wrapped(sentence)]


def _wrapped(text: str) -> list[str]:
    return wrap(harmless(text), WIDTH, subsequent_indent="  ", break_on_hyphens=False)
