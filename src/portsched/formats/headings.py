"""What tables, columns and words are called in a spreadsheet, in each language."""

from __future__ import annotations

from functools import cache
from typing import Any

from portsched.formats.names import fold
from portsched.language import Message, catalogue, current, say
from portsched.language.messages import Named

_WORD = "word_"
_NAMING = ("subject", "column", "other", "edited", "stale", "missing", "setting", "meant")
"""The values of a message that may be names of our columns."""


def label(table: str, column: str | None = None) -> str:
    """A table's or a column's name, as a message. One that no catalogue has stays as it is."""
    key = table if column is None else f"{table}_{column}"
    return Message(f"headings.{key}") if key in catalogue.area("headings") else column or table


def heading(table: str, column: str | None = None) -> str:
    """The same in the reader's language."""
    name = label(table, column)
    return say(name.code) if isinstance(name, Message) else name


def word(value: Any) -> Any:
    """A flag, or one of a column's few words, in the reader's language."""
    if value is None or current() == catalogue.ENGLISH:
        return value
    return say(f"headings.{_WORD}{str(value).lower()}")


def our_word(text: str) -> str | None:
    """The word that `word` gives as this text in some language."""
    is_english = f"{_WORD}{text}" in catalogue.area("headings")  # which spares the other languages
    return text if is_english else _our_words().get(fold(text))


@cache
def _our_words() -> dict[str, str]:
    return {
        fold(text): key.removeprefix(_WORD)
        for key in catalogue.area("headings")
        if key.startswith(_WORD)
        for text in catalogue.translations(f"headings.{key}")
    }


def is_sheet(name: str, key: str) -> bool:
    """Whether a sheet has the name that `sheets.<key>` has in some language."""
    return name == catalogue.area("sheets")[key] or name in catalogue.translations(f"sheets.{key}")


def as_headed(message: str, table: str, headings: dict[str, str]) -> str:
    """The message, such that its translations call our columns what the sheet calls them."""
    if not isinstance(message, Message):
        return message

    def renamed(key: str, value: Any) -> Any:
        if key == "choices":
            return [Named.also(choice, label("word", choice)) for choice in value]
        if isinstance(value, list):
            return [renamed(key, item) for item in value]
        if key not in _NAMING or not isinstance(value, str):
            return value
        if isinstance(value, Message):
            return as_headed(value, table, headings)
        return Named.also(value, headings.get(value) or label(table, value))

    return Message(message.code, **{k: renamed(k, v) for k, v in message.values.items()})
