"""A message is a code and its values. It becomes a sentence at the edge, in the reader's language.

Values are names, numbers, times, other messages, or lists of these. A list is shown as `{ids}`
(between commas), `{ids:and}`, `{ids:or}` or `{ids:lines}`.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any

from portsched.language.catalogue import ENGLISH, template, translation

_language = ContextVar("language", default=ENGLISH)


class Message(str):
    """A code and its values. It is also its own English text, as `.message` has always been.

    Joining or slicing one gives plain English, which no catalogue can translate.
    """

    code: str
    values: Mapping[str, Any]

    def __new__(cls, code: str, /, **values: Any) -> Message:
        message = super().__new__(cls, _sentence(ENGLISH, code, values))
        message.code, message.values = code, values
        return message

    def __str__(self) -> str:
        """Itself, so that `str(error)` keeps the code."""
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Message, self.code, **self.values), ()


class Named(str):
    """A value that English quotes as this text, and other languages as `local`."""

    local: object

    @classmethod
    def also(cls, text: str, local: object) -> Named:
        named = cls(text)
        named.local = local
        return named


def current() -> str:
    """The language of this call."""
    return _language.get()


@contextmanager
def speaking(language: str) -> Iterator[None]:
    """Have `say` and `translate` use a language, in this thread and for this block."""
    token = _language.set(language)
    try:
        yield
    finally:
        _language.reset(token)


def decimal_mark() -> str:
    """That of the reader's language."""
    return format(_shown(current(), 0.5))[1]


def say(code: str, /, **values: Any) -> str:
    """A sentence or label for the reader. Only writers and the fronts call this."""
    return _sentence(current(), code, values)


def translate(text: str) -> str:
    """A message for the reader. Other text, such as a plugin's, stays as it is."""
    return _sentence(current(), text.code, text.values) if isinstance(text, Message) else text


def _sentence(language: str, code: str, values: Mapping[str, Any]) -> str:
    shown = {name: _shown(language, value) for name, value in values.items()}
    return template(language, code, values.get("count")).format_map(shown)


def _shown(language: str, value: object) -> object:
    if isinstance(value, list | tuple):
        return _Listed(language, [format(_shown(language, item)) for item in value])
    if isinstance(value, Named) and language != ENGLISH:
        return _shown(language, value.local)
    if isinstance(value, Message) and language != ENGLISH:
        return _sentence(language, value.code, value.values)
    other = translation(language)
    return value if other is None else other.local(value)


class _Listed:
    def __init__(self, language: str, items: list[str]) -> None:
        self._language, self._items = language, items

    def __format__(self, joint: str) -> str:
        if joint in ("and", "or") and len(self._items) > 1:
            values = {"others": ", ".join(self._items[:-1]), "last": self._items[-1]}
            return _sentence(self._language, f"common.{joint}", values)
        return ("\n" if joint == "lines" else ", ").join(self._items)


def first_few(names: Sequence[str], most: int = 10) -> Sequence[str] | Message:
    """A value that lists names, and only counts those past `most`."""
    if len(names) <= most:
        return names
    return Message("common.and_more", names=names[:most], count=len(names) - most)
