"""Pieces of HTML. They carry no styles of their own, which a security policy would refuse."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import NamedTuple

from markupsafe import Markup

from portsched.writers.report.additions import Section
from portsched.writers.report.colours import Colour
from portsched.writers.report.shapes import Data

_SHORT_TABLE, _LONG_TABLE = 14, 100

Cells = dict[str, str]
"""HTML by the key of its column. Every text that comes from the user goes through `escape`."""


class Column(NamedTuple):
    """A heading, as HTML, and the class of the cells: "n" is for numbers, and "" for names."""

    heading: str
    style: str = "n"


def table(
    id: str, title: str, columns: Mapping[str, Column], rows: Sequence[tuple[str, Cells]]
) -> Section:
    """Rows are their attributes and their cells. A column with nothing in it is left out."""
    first, *others = columns
    used = [(key, _class(columns[key].style)) for key in others if any(c.get(key) for _, c in rows)]
    head = "".join(f"<th{style}>{columns[key].heading}</th>" for key, style in [(first, ""), *used])
    lines = []
    for ties, cells in rows:
        rest = "".join(f"<td{style}>{cells.get(key, '')}</td>" for key, style in used)
        lines.append(f'<tr{ties}><th scope="row">{cells[first]}</th>{rest}</tr>\n')
    style = _class("table long" if len(rows) > _LONG_TABLE else "table")
    body = (
        f'<div{style} tabindex="0" role="group" aria-label="{escape(title)}">\n'
        f'<table id="{escape(id)}">\n<thead><tr>{head}</tr></thead>\n'
        f"<tbody>\n{''.join(lines)}</tbody>\n</table>\n</div>"
    )
    return Section(title, Markup(body), len(rows) < _SHORT_TABLE)


def attributes(data: Data) -> str:
    """`data-` attributes, each after a space, without those that are None."""
    return "".join(
        f' data-{name}="{escape(value) if isinstance(value, str) else value}"'
        for name, value in data.items()
        if value is not None
    )


def small(text: str, style: str = "") -> str:
    return f" <small{_class(style)}>{escape(text)}</small>" if text else ""


def lines(texts: Iterable[str], style: str = "") -> str:
    return "".join(f"<div{_class(style)}>{escape(text)}</div>" for text in texts)


def chip(colour: Colour) -> str:
    return f'<i class="chip {colour.name}"></i>'


def shares(parts: Mapping[str, float]) -> str:
    """A strip that the parts share by size. Each key is a class, such as "use-working"."""
    whole, reached, boxes = sum(parts.values()), 0.0, []
    for style, size in parts.items():
        if size > 0:
            place = f'x="{reached / whole:.2%}" width="{size / whole:.2%}" height="10"'
            boxes.append(f'<rect class="{style}" {place}/>')
            reached += size
    return f'<svg class="uses" height="10" aria-hidden="true">{"".join(boxes)}</svg>'


def _class(style: str) -> str:
    return f' class="{style}"' if style else ""
