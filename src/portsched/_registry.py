"""Finds the plugins, keeps a broken one from harming the rest, and looks up what they provide."""

from __future__ import annotations

import importlib
import importlib.util
import logging
import os
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Generic, TypeVar

import pluggy

from portsched import hookspecs
from portsched.hookspecs import Criterion, Loader, Method, Writer
from portsched.model.errors import InputError, PluginError, Problem
from portsched.model.spelling import did_you_mean

BUILT_IN = "portsched"
_BUILT_IN_MODULES = ("readers", "solver", "writers")
_HOOKS = {
    Loader: "portsched_loaders",
    Criterion: "portsched_criteria",
    Method: "portsched_methods",
    Writer: "portsched_writers",
}
_HOW_TO_GET = {
    "exact": "it comes with the portsched-cpsat plugin: in a copy of the portsched source, "
    "run `pip install ./plugins/portsched-cpsat`",
}

_log = logging.getLogger("portsched")
Item = TypeVar("Item", Loader, Criterion, Method, Writer)


@dataclass(frozen=True)
class Provided(Generic[Item]):
    """A loader, criterion, method or writer, and the plugin it comes from."""

    item: Item
    plugin: str

    def __str__(self) -> str:
        origin = "built in" if self.plugin == BUILT_IN else f"plugin {self.plugin}"
        return f"{type(self.item).__name__.lower()} '{self.item.name}' ({origin})"

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Turn whatever the item raises, other than our own errors, into an error that names it."""
        try:
            yield
        except (InputError, PluginError):
            raise
        except (Exception, SystemExit) as error:
            raise PluginError(f"{self} failed: {_describe(error)}") from error


class Registry:
    """All that the built-ins, the installed plugins and the plugin files provide."""

    def __init__(self) -> None:
        from importlib.metadata import entry_points

        self._manager = pluggy.PluginManager("portsched")
        self._manager.add_hookspecs(hookspecs)
        self._provided: list[tuple[object, str]] = []
        self._files: set[Path] = set()
        self.failures: list[PluginError] = []
        for name in _BUILT_IN_MODULES:
            self._add(importlib.import_module(f"portsched.{name}.builtin"), BUILT_IN)
        for entry in entry_points(group="portsched"):
            plugin = entry.dist.name if entry.dist else entry.name
            with self.optional(), _loading(plugin):
                self._add(entry.load(), plugin)

    def add_file(self, path: Path) -> None:
        """Run a one-file plugin, once."""
        if not path.is_file():
            raise InputError(Problem(file=str(path), message="there is no such plugin file"))
        if path.resolve() in self._files:
            return
        name = f"_portsched_plugin_{len(self._files)}_{path.stem}"
        spec = importlib.util.spec_from_file_location(name, path)
        if spec is None or spec.loader is None:
            raise InputError(Problem(file=str(path), message="a plugin file ends in .py"))
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        with _loading(str(path)):
            spec.loader.exec_module(module)
            self._add(module, str(path))
        self._files.add(path.resolve())

    @contextmanager
    def optional(self) -> Iterator[None]:
        """Go on with a warning if a plugin that the run may not need fails to load."""
        try:
            yield
        except PluginError as error:
            self.failures.append(error)
            _log.warning("%s; going on without it", error, exc_info=error.__cause__)

    def provided(self, kind: type[Item]) -> list[Provided[Item]]:
        """Everything of one kind, the built-ins first."""
        return [Provided(item, plugin) for item, plugin in self._provided if isinstance(item, kind)]

    def named(self, kind: type[Item], name: str) -> Provided[Item]:
        """The criterion or method of this name. A built-in keeps its name against a plugin."""
        everything = self.provided(kind)
        found = [entry for entry in everything if entry.item.name == name]
        if found:
            return found[0] if found[0].plugin == BUILT_IN else _only(found, f"the name '{name}'")
        missing = f"there is no {kind.__name__.lower()} '{name}'"
        if kind is Method and name in _HOW_TO_GET:
            raise InputError(f"{missing} yet: {_HOW_TO_GET[name]}")
        names = [entry.item.name for entry in everything]
        hint = did_you_mean(name, names)
        if self.failures and not hint:
            failure = self.failures[0]
            raise PluginError(f"{missing}, perhaps because {failure}") from failure
        raise InputError(f"{missing}{hint}; the choices are {', '.join(names)}")

    def loader_for(self, path: Path) -> Provided[Loader] | None:
        """The loader that takes this file: a plugin's before a built-in one."""
        found = []
        for entry in self.provided(Loader):
            with entry.blamed():
                if _ends_in(path, entry.item) and (
                    entry.item.accepts is None or entry.item.accepts(path)
                ):
                    found.append(entry)
        return _preferred(found, path)

    def writer_for(self, path: Path) -> Provided[Writer]:
        """The writer for this file name: a plugin's before a built-in one."""
        writers = self.provided(Writer)
        found = _preferred([entry for entry in writers if _ends_in(path, entry.item)], path)
        if found is None:
            known = ", ".join(sorted({end for entry in writers for end in entry.item.extensions}))
            message = f"no writer knows this extension; use one of {known}"
            raise InputError(Problem(file=str(path), message=message))
        return found

    def _add(self, module: object, plugin: str) -> None:
        if self._manager.is_registered(module):
            return
        self._manager.register(module, name=f"{plugin}:{id(module)}")
        try:
            self._check_hooks(module, plugin)
            items = [item for kind in _HOOKS for item in self._ask(module, kind)]
        except BaseException:
            self._manager.unregister(module)
            raise
        if not items:
            _log.warning("plugin %s provides nothing: is @portsched.hookimpl missing?", plugin)
        for item in items:
            for rival in self.provided(type(item)):
                if rival.item.name == item.name:
                    _log.warning("plugin %s claims the name of %s", plugin, rival)
            self._provided.append((item, plugin))

    def _check_hooks(self, module: object, plugin: str) -> None:
        marked = {hook.name: hook for hook in self._manager.get_hookcallers(module) or ()}
        for name, hook in marked.items():
            if not hook.has_spec() and not all(use.optionalhook for use in hook.get_hookimpls()):
                raise NameError(f"unknown hook '{name}'; there are {', '.join(_HOOKS.values())}")
        for name in _HOOKS.values():
            if marked and name not in marked and hasattr(module, name):
                _log.warning("plugin %s: %s is not marked @portsched.hookimpl", plugin, name)

    def _ask(self, module: object, kind: type[Any]) -> list[Any]:
        others = self._manager.get_plugins() - {module}
        answers = self._manager.subset_hook_caller(_HOOKS[kind], others)()
        items = [item for a in answers for item in ([a] if isinstance(a, kind) else a)]
        for item in items:
            if not isinstance(item, kind):
                raise TypeError(f"{_HOOKS[kind]} must give portsched.{kind.__name__} records")
            _check_record(item)
        return items


@cache
def registry() -> Registry:
    """The process's one registry."""
    return Registry()


def load_plugin(path: str | os.PathLike[str]) -> None:
    """Run a one-file plugin and make what it provides available in this process."""
    registry().add_file(Path(path))


@contextmanager
def _loading(plugin: str) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        raise PluginError(f"plugin {plugin} failed to load: {_describe(error)}") from error


def _check_record(item: object) -> None:
    """Every run reads names and extensions, so a bad one would stop runs that never use it."""
    if not isinstance(getattr(item, "name", None), str):
        raise TypeError("a record's name must be text")
    ends = getattr(item, "extensions", ())
    listed = isinstance(ends, Collection) and not isinstance(ends, str)
    if not listed or not all(isinstance(end, str) for end in ends):
        raise TypeError("extensions must be a list of text, such as ['.txt']")


def _describe(error: BaseException) -> str:
    """The error, and the last line that ran in the plugin's file that was called."""
    from traceback import extract_tb

    ours = (str(Path(__file__).parent) + os.sep, str(Path(pluggy.__file__).parent), "<")
    frames = [
        frame
        for frame in extract_tb(error.__traceback__)
        if not frame.filename.startswith(ours) and Path(frame.filename).parent.name != "importlib"
    ]
    lines = [frame for frame in frames if frame.filename == frames[0].filename]
    place = f" ({Path(lines[-1].filename).name}, line {lines[-1].lineno})" if lines else ""
    return f"{type(error).__name__}: {error}{place}"


def _matched_length(path: Path, item: Loader | Writer) -> int:
    """The length of the longest extension that fits; a folder's extension is "/"."""
    name = path.name.lower() + ("/" if isinstance(item, Loader) and path.is_dir() else "")
    return max((len(end) for end in item.extensions if name.endswith(end.lower())), default=0)


def _ends_in(path: Path, item: Loader | Writer) -> bool:
    return _matched_length(path, item) > 0


ByExtension = TypeVar("ByExtension", Loader, Writer)


def _preferred(found: list[Provided[ByExtension]], path: Path) -> Provided[ByExtension] | None:
    ranks = [(entry.plugin != BUILT_IN, _matched_length(path, entry.item)) for entry in found]
    best = [entry for entry, rank in zip(found, ranks, strict=True) if rank == max(ranks)]
    return _only(best, path.name) if best else None


def _only(found: list[Provided[Item]], claim: str) -> Provided[Item]:
    if len(found) > 1:
        raise PluginError(f"{' and '.join(map(str, found))} both claim {claim}; remove one")
    return found[0]
