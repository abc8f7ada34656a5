"""The separator and decimal mark with which a site's Excel opens a CSV file in columns."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from portsched.formats.settings import Settings


class CsvForm(NamedTuple):
    separator: str = ","
    decimal: str = "."


def csv_form(
    settings: Settings, separators: Iterable[str | None] = (), decimal: str | None = None
) -> CsvForm:
    """The settings, or else the separators and the mark of the site's own files, or else custom."""
    seen = [separator for separator in separators if separator in (",", ";")]
    decimal = settings.decimal or (decimal if seen else None)
    usual = ";" if decimal == "," else max(seen, key=seen.count, default=",")
    separator = settings.separator or usual
    return CsvForm(separator, decimal or ("," if separator == ";" else "."))
