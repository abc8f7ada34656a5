"""Finds the plugins, keeps a broken one from harming the rest, and looks up what they provide."""

from __future__ import annotations

import importlib
import importlib.util
import os
import re
import sys
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import pluggy

from portsched import hookspecs
from portsched._dataclass import dataclass
from portsched.hookspecs import Audit, Criterion, Loader, Method, Objective, Preparer, Writer
from portsched.language import Message
from portsched.language.notes import warn
from portsched.model.errors import InputError, PluginError, Problem, from_a_signal
from portsched.model.spelling import did_you_mean
from portsched.model.values import OBJECTIVES

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

BUILT_IN = "portsched"
_BUILT_IN_MODULES = ("readers", "solver", "writers")
HOOKS: dict[Any, str] = {
    Loader: "portsched_loaders",
    Criterion: "portsched_criteria",
    Method: "portsched_methods",
    Writer: "portsched_writers",
    Preparer: "portsched_preparers",
    Objective: "portsched_objectives",
    Audit: "portsched_audits",
}

Item = TypeVar("Item", Loader, Criterion, Method, Writer, Preparer, Objective, Audit)


@dataclass(frozen=True)
class Provided(Generic[Item]):
    """What a hook has given, and the plugin it comes from."""

    item: Item
    plugin: str

    def __str__(self) -> str:
        code = "plugins.built_in" if self.plugin == BUILT_IN else "plugins.provided"
        return Message(code, kind=_label(type(self.item)), name=self.item.name, plugin=self.plugin)

    def failure(self, fault: str) -> PluginError:
        """An error that names the item."""
        return PluginError(Message("plugins.failed", provided=str(self), error=fault))

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Turn whatever the item raises, other than our own errors, into an error that names it."""
        try:
            yield
        except (InputError, PluginError) as error:
            if error.__cause__ and from_a_signal(error.__cause__):
                raise error.__cause__ from None  # A reader has taken it for a damaged file.
            raise
        except (Exception, SystemExit) as error:
            if from_a_signal(error):
                raise
            raise self.failure(_describe(error)) from error


class Registry:
    """All that the built-ins, the installed plugins and the plugin files provide."""

    def __init__(self) -> None:
        self._manager = pluggy.PluginManager("portsched")
        self._manager.add_hookspecs(hookspecs)
        self._provided: dict[type, list[Provided[Any]]] = {kind: [] for kind in HOOKS}
        self.files: list[Path] = []
        """The plugin files that are loaded, in order."""
        self._installed: dict[str, EntryPoint] = {}
        self._sources: dict[str, bytes] = {}
        self.failures: list[PluginError] = []
        for name in _BUILT_IN_MODULES:
            self._add(importlib.import_module(f"portsched.{name}.builtin"), BUILT_IN)
        # By name, so that preparers run in the same order on every computer.
        found = [(entry.dist.name if entry.dist else entry.name, entry) for entry in _installed()]
        for plugin, entry in sorted(found, key=lambda pair: (pair[0].lower(), pair[1].name)):
            with self._optional(), _loading(plugin):
                self._add(entry.load(), plugin)
                self._installed[plugin] = entry

    def add_file(self, path: Path) -> None:
        """Run a one-file plugin, once."""
        if not path.is_file():
            raise InputError(Problem(file=str(path), message=Message("plugins.no_file")))
        if path.resolve() in self.files:
            return
        name = f"_portsched_plugin_{len(self.files)}_{path.stem}"
        spec = importlib.util.spec_from_file_location(name, path)
        if spec is None or spec.loader is None:
            raise InputError(Problem(file=str(path), message=Message("plugins.not_python")))
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        with _loading(str(path)):
            spec.loader.exec_module(module)
            self._add(module, str(path))
        self.files.append(path.resolve())
        self._sources[path.name] = self._sources.get(path.name, b"") + path.read_bytes()

    @property
    def versions(self) -> dict[str, str]:
        """Of each plugin that is loaded. A file's is a digest of its text."""
        from hashlib import sha256

        installed = self._installed.items()
        return {name: entry.dist.version if entry.dist else "" for name, entry in installed} | {
            name: sha256(text.replace(b"\r\n", b"\n")).hexdigest()[:12]
            for name, text in self._sources.items()
        }

    def add_optional_file(self, path: Path) -> None:
        """A file from the settings. Being missing is one more way for it to be broken."""
        with self._optional():
            try:
                self.add_file(path)
            except InputError as error:
                failure = Message("plugins.not_loaded_from_settings", error=str(error))
                raise PluginError(failure) from error

    @contextmanager
    def _optional(self) -> Iterator[None]:
        """Go on with a warning if a plugin that the run may not need fails to load."""
        try:
            yield
        except PluginError as error:
            self.failures.append(error)
            warn(Message("plugins.going_on", failure=str(error)), error=error.__cause__)

    def provided(self, kind: type[Item]) -> list[Provided[Item]]:
        """Everything of one kind, the built-ins first."""
        return list(self._provided[kind])

    def named(self, kind: type[Item], name: str) -> Provided[Item]:
        """The item of this name. A built-in keeps its name against a plugin."""
        everything = self.provided(kind)
        found = [entry for entry in everything if entry.item.name == name]
        if found:
            rivals = found[:1] if found[0].plugin == BUILT_IN else found
            return _only(rivals, "plugins.name_clash", name=name)
        if kind is Method and name == "exact":
            raise InputError(Message("plugins.no_exact"))
        raise self.unknown(kind, name, [entry.item.name for entry in everything])

    def unknown(self, kind: type[Item], name: str, names: list[str]) -> InputError | PluginError:
        """The error for a name that is not among `names`. A broken plugin may hold it."""
        hint = did_you_mean(name, names)
        missing = {"kind": _label(kind), "name": name}
        if self.failures and not hint:
            message = Message(
                "plugins.unknown_after_failure", **missing, failure=str(self.failures[0])
            )
            error = PluginError(message)
            error.__cause__ = self.failures[0]
            return error
        return InputError(Message("plugins.unknown", **missing, hint=hint, names=names))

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
            known = sorted({end for entry in writers for end in entry.item.extensions})
            message = Message("plugins.no_writer", extensions=known)
            raise InputError(Problem(file=str(path), message=message))
        return found

    def _add(self, module: object, plugin: str) -> None:
        if self._manager.is_registered(module):
            return
        self._manager.register(module, name=f"{plugin}:{id(module)}")
        try:
            self._check_hooks(module, plugin)
            items = [(kind, item) for kind in HOOKS for item in self._ask(module, kind)]
        except BaseException:
            self._manager.unregister(module)
            raise
        if not items:
            warn(Message("plugins.provides_nothing", plugin=plugin))
        for kind, item in items:
            if isinstance(item, Objective) and item.name.lower() in OBJECTIVES:
                ours = str(Provided(item, BUILT_IN))
                warn(Message("plugins.claims_name", plugin=plugin, rival=ours))
            for rival in self._provided[kind]:
                if rival.item.name == item.name:
                    warn(Message("plugins.claims_name", plugin=plugin, rival=str(rival)))
            self._provided[kind].append(Provided(item, plugin))

    def _check_hooks(self, module: object, plugin: str) -> None:
        marked = {hook.name: hook for hook in self._manager.get_hookcallers(module) or ()}
        for name, hook in marked.items():
            if name not in HOOKS.values() and not all(
                use.optionalhook for use in hook.get_hookimpls()
            ):
                raise NameError(Message("plugins.unknown_hook", hook=name, hooks=[*HOOKS.values()]))
        for name in HOOKS.values():
            if marked and name not in marked and hasattr(module, name):
                warn(Message("plugins.not_marked", plugin=plugin, hook=name))

    def _ask(self, module: object, kind: type[Any]) -> list[Any]:
        others = self._manager.get_plugins() - {module}
        answers = self._manager.subset_hook_caller(HOOKS[kind], others)()
        items = [item for a in answers for item in ([a] if isinstance(a, kind) else a)]
        for item in items:
            if not isinstance(item, kind):
                raise TypeError(
                    Message("plugins.wrong_records", hook=HOOKS[kind], record=kind.__name__)
                )
            _check_record(item)
        return items


@cache
def registry() -> Registry:
    """The process's one registry."""
    return Registry()


def load_plugin(path: str | os.PathLike[str]) -> None:
    """Run a one-file plugin and make what it provides available in this process."""
    registry().add_file(Path(path))


def _installed() -> Iterable[EntryPoint]:
    """The installed plugins. Importing their finder takes a tenth of a short run, so look first."""
    if "importlib.metadata" not in sys.modules and not _may_be_installed():
        return ()
    from importlib.metadata import entry_points

    return entry_points(group="portsched")


def _may_be_installed() -> bool:
    """False only if all packages lie in plain folders, and none has an entry point for us."""
    if any(hasattr(f, "find_distributions") for f in sys.meta_path if f is not PathFinder):
        return True
    for place in map(Path, sys.path):
        if os.path.isfile(place):  # noqa: PTH113  (Path.is_file raises without access)
            return True
        with suppress(OSError):
            for name in os.listdir(place):  # noqa: PTH208  (making a Path of each is slow)
                if name.lower().endswith("-info"):
                    with suppress(OSError):
                        if b"[portsched]" in (place / name / "entry_points.txt").read_bytes():
                            return True
    return False


@contextmanager
def _loading(plugin: str) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        if from_a_signal(error):
            raise
        failure = Message("plugins.not_loaded", plugin=plugin, error=_describe(error))
        raise PluginError(failure) from error


def _label(kind: type) -> Message:
    ours = next(record for record in HOOKS if issubclass(kind, record))
    return Message(f"plugins.kind_{ours.__name__.lower()}")


def _check_record(item: object) -> None:
    """Every run reads names and extensions, so a bad one would stop runs that never use it."""
    if not isinstance(getattr(item, "name", None), str):
        raise TypeError(Message("plugins.bad_name"))
    if isinstance(item, Objective):
        if not re.fullmatch(r"[^\W\d][\w-]*", item.name):
            raise ValueError(Message("plugins.bad_objective_name", name=item.name))
        if item.task_cost is None and item.ship_cost is None:
            raise TypeError(Message("plugins.no_costs", name=item.name))
    ends = getattr(item, "extensions", ())
    listed = isinstance(ends, Collection) and not isinstance(ends, str)
    if not listed or not all(isinstance(end, str) for end in ends):
        raise TypeError(Message("plugins.bad_extensions"))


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
    what = {"type": type(error).__name__, "text": str(error)}
    if not lines:
        return Message("plugins.exception", **what)
    file, line = Path(lines[-1].filename).name, lines[-1].lineno
    return Message("plugins.exception_at", **what, file=file, line=line)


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
    return _only(best, "plugins.file_clash", file=path.name) if best else None


def _only(found: list[Provided[Item]], code: str, **claim: str) -> Provided[Item]:
    if len(found) > 1:
        clash = Message(code, rivals=[*map(str, found)], **claim)
        raise PluginError(Message("plugins.remove_one", clash=clash))
    return found[0]
