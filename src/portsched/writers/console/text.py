"""Plain text for a console or a pipe: aligned, never cut short, and free of control codes.

Importing rich's tables would take a quarter of the time that a small run has, and they shorten
cells to fit.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence

import click

WIDTH = 80
# C0 and C1 controls, line separators, marks that reorder text, and lone surrogates.
_UNSAFE = "[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"


def harmless(text: str) -> str:
    """The text with whatever a console would act on spelt out, as in `\\x1b`."""
    return text if text.isprintable() else re.sub(_UNSAFE, lambda it: ascii(it[0])[1:-1], text)


def heading(text: str) -> str:
    """Bold on a console. `click.echo` drops the style in a pipe."""
    return click.style(harmless(text), bold=True)


def table(
    columns: Mapping[str, Sequence[str]],
    *,
    text: Sequence[str] | None = None,
    title: Callable[[str], str] = str,
) -> list[str]:
    """Lines for columns of cells under the `title` of their keys. An empty one is left out.

    The columns named in `text`, or all if it is None, go flush left, and the others flush right.
    """
    padded = [
        _aligned([title(name), *cells], left=text is None or name in text)
        for name, cells in columns.items()
        if any(cells)
    ]
    fits = sum(_width(column[0]) + 2 for column in padded) - 2 <= WIDTH
    return [("  " if fits else " ").join(row).rstrip() for row in zip(*padded, strict=True)]


def _aligned(cells: list[str], *, left: bool) -> list[str]:
    cells = [harmless(cell) for cell in cells]
    widths = [_width(cell) for cell in cells]
    widest = max(widths)
    spaces = (" " * (widest - width) for width in widths)
    pairs = zip(cells, spaces, strict=True)
    return [cell + space if left else space + cell for cell, space in pairs]


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)
