"""Suggestions for a misspelt name."""

from __future__ import annotations

from collections.abc import Iterable

from portsched.language import Message


def closest(word: str, known: Iterable[str]) -> str | None:
    """The known name that `word` most likely stands for, if there is one."""
    from difflib import get_close_matches

    folded = {name.casefold(): name for name in known}
    matches = get_close_matches(word.casefold(), folded, n=1, cutoff=0.75)
    return folded[matches[0]] if matches else None


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A suggestion for a message's `{hint}`, or nothing."""
    match = closest(word, known)
    return "" if match is None else Message("common.did_you_mean", name=match)
