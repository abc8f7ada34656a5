"""What a planner opens: a file on disk, files that were dropped on the page, or an example."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, field, replace
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import tomli_w

import portsched
from portsched._dataclass import dataclass
from portsched._registry import registry
from portsched.formats.headings import label
from portsched.formats.names import CSV_EXTENSIONS, match_table, table_named
from portsched.formats.schema import TABLES
from portsched.formats.settings import Settings
from portsched.hookspecs import Loader
from portsched.language import Message
from portsched.language.notes import Note, held
from portsched.model.errors import InputError, Problem
from portsched.model.instance import Instance
from portsched.readers.instance import starter

Matches = Mapping[str, Mapping[str, str]]
"""For each table, our column for some of the site's headings."""
EXAMPLES = {
    "harbour": Path(__file__).with_name("harbour.toml"),
    "starter": Path(starter.__file__).with_name("starter.toml"),
}
_EXPLAINED = (".xls", ".xlsb", ".ods")
"""Not read, but the reader says how to save them."""
_LONGEST_NAME = 120


@dataclass(frozen=True)
class Source:
    """`name` is only ever shown. `folder` is the desk's own, for dropped files or a snapshot."""

    name: str
    path: str
    folder: str
    stamp: str | None = None
    """The state of the planner's own file when it was read. None for a copy."""
    names: Mapping[str, str] = field(default_factory=dict)
    """The planner's name for each file that was stored under one of ours."""
    matches: Matches = field(default_factory=dict)

    @property
    def has_changed(self) -> bool:
        return self.stamp is not None and stamp(Path(self.path)) not in (self.stamp, "")


class Heading(NamedTuple):
    """One of the site's headings, and the column that it is matched to or seems meant for."""

    table: str
    text: str
    column: str | None


@dataclass(frozen=True)
class Reading:
    """A source's instance before the preparers, or else its `problems`."""

    source: Source
    instance: Instance | None
    problems: Sequence[Problem] = ()
    notes: Sequence[Note] = ()

    @property
    def missing(self) -> list[Mapping[str, Any]]:
        return [values for problem in self.problems if (values := to_match(problem))]

    @property
    def headings(self) -> list[Heading]:
        """Those that we do not know, and those that the planner has matched."""
        found = {(table, text): column for table, text, column in self._headings()}
        return [Heading(table, text, column) for (table, text), column in found.items()]

    def _headings(self) -> Iterator[Heading]:
        for values in self.missing:
            for text in values["unused"]:
                yield Heading(values["table"], text, values["guesses"].get(text))
        for table in TABLES if self.instance else ():
            rows = () if table.is_terminal else getattr(self.instance, table.name)
            for text in {text: None for row in rows for text in getattr(row, "extra", ())}:
                yield Heading(table.name, text, None)
        for name, matched in self.source.matches.items():
            yield from (Heading(name, text, column) for text, column in matched.items())


def to_match(problem: Problem) -> Mapping[str, Any] | None:
    """The values of an error about missing columns, if other headings could be meant for them."""
    values = getattr(problem.message, "values", {})
    return values if values.get("unused") and "guesses" in values else None


def columns() -> dict[str, dict[str, tuple[str, str]]]:
    """What a heading can be matched to: the label and meaning of each column, by table."""
    return {t.name: {c.name: (label(t.name, c.name), c.meaning) for c in t.columns} for t in TABLES}


def stamp(path: Path) -> str:
    """What changes when a file, or one in a folder, is saved. Empty while it is not there."""
    try:
        files = sorted(path.iterdir()) if path.is_dir() else [path]
        tables = [f for f in files if f == path or f.suffix.lower() in CSV_EXTENSIONS]
        return repr([(file.name, file.stat().st_mtime_ns, file.stat().st_size) for file in tables])
    except OSError:
        return ""


def is_copy(files: Sequence[tuple[str, bytes]], path: Path) -> bool:
    """Whether what was dropped is the very file at this path."""
    try:
        return list(files) == [(path.name, path.read_bytes())]
    except OSError:
        return False


def stored(files: Sequence[tuple[str, bytes]], folder: Path, settings: Settings) -> Source:
    """Keep dropped files in a new folder. No part of a name that was sent goes into a path."""
    given = [PurePosixPath(name.replace("\\", "/")[-_LONGEST_NAME:]) for name, _ in files]
    is_csv = bool(files) and all(name.suffix.lower() in CSV_EXTENSIONS for name in given)
    own = _csv_names(given, settings) if is_csv else [f"instance{_extension(given)}"]
    folder.mkdir()
    for name, (_, content) in zip(own, files, strict=True):
        (folder / name).write_bytes(content)
    names = {str(folder / ours): theirs.name for ours, theirs in zip(own, given, strict=True)}
    path = folder if is_csv else folder / own[0]
    return Source(", ".join(names.values()), str(path), folder.name, names=names)


def _extension(given: Sequence[PurePosixPath]) -> str:
    known = {end for entry in registry().provided(Loader) for end in entry.item.extensions} - {"/"}
    for extension in (*known, *_EXPLAINED):
        if len(given) == 1 and given[0].suffix.lower() == extension.lower():
            return extension
    raise InputError(Message("board.not_a_workbook"))


def _csv_names(given: Sequence[PurePosixPath], settings: Settings) -> list[str]:
    """A CSV file's name says which table it is, so each is stored under that of its table."""
    names: dict[str, str] = {}
    for number, name in enumerate(given):
        table = table_named(name.stem, settings)
        like, _ = match_table(name.stem, settings) or (None, None)
        own = f"{table.name}.csv" if table else f"{like.name if like else 'file'} {number}.csv"
        if own in names:
            raise InputError(Message("board.same_table", names=[names[own], name.name]))
        names[own] = name.name
    return list(names)


def read(source: Source, settings: Settings) -> Reading:
    """Read a source with the planner's matches. Faults name the files as the planner does."""

    def named(subject: Any) -> Any:
        if not isinstance(subject, Problem):
            return subject
        is_whole = subject.file == source.path
        file = None if is_whole else source.names.get(subject.file or "", subject.file)
        return replace(subject, file=file and file.removeprefix(source.path).lstrip("/\\"))

    instance, problems = None, []
    with held() as heard:
        try:
            matched = with_matches(settings, source.matches)
            instance = portsched.load(source.path, settings=matched, prepare=False)
        except InputError as error:
            problems = [*map(named, error.problems)]
    said = [note._replace(subject=named(note.subject)) for note in heard]
    return Reading(source, instance, problems, said)


def rematched(matches: Matches, headings: Sequence[Heading]) -> Matches:
    """The matches after some more choices. A heading with no column is matched no longer."""
    result = {table: dict(matched) for table, matched in matches.items()}
    for table, text, column in headings:
        result.setdefault(table, {}).pop(text, None)
        if column:
            result[table][text] = column
    return {table: matched for table, matched in result.items() if matched}


def with_matches(settings: Settings, matches: Matches) -> Settings:
    tables = {*settings.columns, *matches}
    merged = {t: {**settings.columns.get(t, {}), **matches.get(t, {})} for t in sorted(tables)}
    return replace(settings, columns=merged)


def settings_text(settings: Settings) -> str:
    """A site's settings as the file that `--config` takes."""
    content = asdict(settings) | {"plugins": [str(path) for path in settings.plugins]}
    return tomli_w.dumps({name: value for name, value in content.items() if value})
