"""A language other than English: its gettext catalogue, and how it writes numbers and dates."""

from __future__ import annotations

import re
from datetime import date
from gettext import c2py
from numbers import Real
from pathlib import Path

from babel import dates, numbers
from babel.messages.pofile import read_po

_NAMES = {"%a": "EEE", "%A": "EEEE", "%b": "MMM", "%B": "MMMM"}
"""The fields of strftime that are words, and Babel's patterns for them."""


class Translation:
    """A .po file. Each entry's context is its code, and its header names the locale."""

    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            catalogue = read_po(file)
        self.locale = locale = catalogue.locale
        self._forms = {
            entry.context: [entry.string] if isinstance(entry.string, str) else entry.string
            for entry in catalogue
            if entry.string and not entry.fuzzy
        }
        self._plural = c2py(catalogue.plural_expr)
        marks = numbers.get_group_symbol(locale), numbers.get_decimal_symbol(locale)
        self.marks = str.maketrans(dict(zip(",.", marks, strict=True)))

    def template(self, code: str, count: object) -> str | None:
        """The format string of a code, if it is translated."""
        forms = self._forms.get(code)
        if forms is None:
            return None
        whole = int(count) if isinstance(count, int | float) and count == int(count) else 2
        return forms[self._plural(whole) if len(forms) > 1 else 0] or None

    def local(self, value: object) -> object:
        """A value that formats itself in the local way."""
        return _Local(self, value) if isinstance(value, Real | date) else value


class _Local:
    def __init__(self, translation: Translation, value: Real | date) -> None:
        self._translation, self._value = translation, value

    def __format__(self, spec: str) -> str:
        value, locale = self._value, self._translation.locale
        if not isinstance(value, date):
            return format(value, spec).translate(self._translation.marks)

        def word(field: re.Match[str]) -> str:
            return dates.format_date(value, _NAMES[field[0]], locale=locale).rstrip(".")

        return format(value, re.sub("|".join(_NAMES), word, spec))
