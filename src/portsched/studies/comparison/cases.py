"""The instance of each case that the user gives, or its error."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from portsched.formats.origin import inherit
from portsched.formats.schema import TABLES
from portsched.formats.settings import Settings
from portsched.language import Message, notes
from portsched.model.clock import Clock
from portsched.model.comparison import Case
from portsched.model.errors import PortschedError, Problem
from portsched.model.instance import Instance
from portsched.readers.cases import Row, edited, read_cases
from portsched.readers.instance.load import load
from portsched.site.preparers import prepare
from portsched.writers.instance.tables import rows_of

Source = Instance | str | os.PathLike[str]
Others = Iterable[Source] | Mapping[str, Source]
Given = tuple[Case, Instance | None]


def as_read(source: Source, settings: Settings) -> Instance:
    return (
        source if isinstance(source, Instance) else load(source, settings=settings, prepare=False)
    )


def other_cases(others: Mapping[str, Source], settings: Settings) -> Iterator[Given]:
    for name, source in others.items():
        yield _attempt(name, partial(as_read, source, settings), set())


def named(others: Others) -> dict[str, Source]:
    """A file goes by its path, and an instance by its number."""
    if isinstance(others, Mapping):
        return {str(name): source for name, source in others.items()}
    listed = [others] if isinstance(others, Instance | str | os.PathLike) else others
    return {
        Message("compare.other", number=n) if isinstance(each, Instance) else str(each): each
        for n, each in enumerate(listed, 1)
    }


def edited_cases(base: Instance, path: Path, settings: Settings) -> Iterator[Given]:
    cases, clock = read_cases(path), Clock.of(base.terminal)
    tables = {table.name: rows_of(base, table, dates=False) for table in TABLES}
    if base.preparers:
        notes.warn(Message("compare.prepared_already"))

    def build(edits: Row) -> Instance:
        instance = inherit(edited(tables, edits, clock, settings), base)
        vars(instance)["_preparers"] = base.preparers
        return instance

    said: set[str] = set()
    with notes.held():  # What is said of the base's own rows is not repeated for each case.
        _attempt("", partial(build, {}), said)
    for name, edits in cases:
        yield _attempt(name, partial(build, edits), set(said))


def _attempt(name: str, build: Callable[[], Instance], said: set[str]) -> Given:
    try:
        with notes.held() as heard:
            instance = prepare(build())
    except PortschedError as error:
        return Case(name=name, error=str(error)), None
    pass_on(name, heard, said)
    return Case(name=name), instance


def pass_on(name: str, heard: Iterable[notes.Note], said: set[str]) -> None:
    """Tell under a case's name what is not routine, nor among what has been `said`."""
    for note in heard:
        gist = str(note.subject.message if isinstance(note.subject, Problem) else note.subject)
        if note.level != "routine" and gist not in said:
            said.add(gist)
            notes.tell(note._replace(subject=Message("compare.in_case", name=name, text=note.text)))


def with_distinct_names(given: Iterable[Given], taken: set[str]) -> Iterator[Given]:
    for case, instance in given:
        name, number = case.name, 1
        while name in taken:
            number += 1
            name = Message("compare.again", name=case.name, number=number)
        taken.add(name)
        yield replace(case, name=name), instance
