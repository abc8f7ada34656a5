"""Where jobs run: in threads, in processes of this computer, or on a Dask cluster."""

from __future__ import annotations

import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from portsched._registry import load_plugin, registry
from portsched.language import Message, notes
from portsched.model.errors import InputError, PortschedError
from portsched.studies.comparison.jobs import Job, Order, digest

Answer = list[Order | None] | PortschedError
"""A case's own error is returned. What a future raises is a failure of the workers."""
Submit = Callable[[Job], "Future[Answer]"]

_CONNECT_SECONDS = 10
_loading = threading.Lock()


class Mismatch(InputError):
    """A worker would not give the answers that this computer gives."""


def signature() -> dict[str, str]:
    """The version of portsched and of each plugin, by name."""
    return {"portsched": _own_version(), **registry().versions}


@cache
def _own_version() -> str:
    """With a digest of the source, as builds between two releases share a number."""
    files = sorted(Path(__file__).parents[2].rglob("*.py"), key=Path.as_posix)
    source = digest([file.read_text(encoding="utf-8") for file in files])
    return f"{sys.modules['portsched'].__version__}+{source[:8]}"


def _answer(job: Job, stopped: Callable[[], bool] = bool) -> Answer:
    try:
        return job.run(stopped)
    except PortschedError as error:
        return error


@contextmanager
def in_threads(count: int) -> Iterator[Submit]:
    """The search runs without the GIL, and threads share the plugins that are loaded."""
    pool, stop = ThreadPoolExecutor(count), threading.Event()
    try:
        yield lambda job: pool.submit(_answer, job, stop.is_set)
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


@contextmanager
def in_processes(count: int) -> Iterator[Submit]:
    """Fresh processes, on every system alike. They end when this one lets go of a pipe, or dies."""
    from multiprocessing import get_context

    spawn, ours = get_context("spawn"), signature()
    leash, held = spawn.Pipe(duplex=False)
    pool = ProcessPoolExecutor(count, spawn, _start, (leash, registry().files))

    def submit(job: Job) -> Future[Answer]:
        with _deaf_children(), _without_the_script():
            return pool.submit(_checked, job, ours)

    with leash, held:
        try:
            yield submit
        except BaseException:
            held.close()
            raise
        finally:
            pool.shutdown(cancel_futures=True)


@contextmanager
def _without_the_script() -> Iterator[None]:
    """Or each new process would run the caller's script again, which no job needs."""
    with _loading:
        script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
        try:
            yield
        finally:
            sys.modules["__main__"] = script


@contextmanager
def _deaf_children() -> Iterator[None]:
    """Ctrl-C goes to every process of the console, also to one that is still starting."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start(leash: Any, plugins: Sequence[Path]) -> None:
    def watch() -> None:
        try:
            leash.poll(None)
        finally:
            os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
    sys.stdout = sys.stderr  # What a plugin prints must not end up in the result.
    with notes.held():
        for file in plugins:
            load_plugin(file)


def _checked(job: Job, wanted: Mapping[str, str]) -> Answer:
    _require_same(wanted, signature())
    return _answer(job)


def _require_same(ours: Mapping[str, str], theirs: Mapping[str, str]) -> None:
    absent = Message("compare.absent")
    if faults := [
        Message(
            "compare.differs",
            name=name,
            here=ours.get(name, absent),
            there=theirs.get(name, absent),
        )
        for name in sorted({*ours, *theirs})
        if ours.get(name) != theirs.get(name)
    ]:
        raise Mismatch(Message("compare.mismatch", faults=faults))


@contextmanager
def on_cluster(address: str) -> Iterator[Submit]:
    """The scheduler gives the jobs of a worker that dies to another."""
    try:
        import distributed
    except ImportError:
        raise InputError(Message("compare.no_dask")) from None
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(Message("compare.no_cluster", address=address, cause=str(error))) from None
    with client:
        ours = signature()
        try:
            workers = client.run(_site_signature)
        except Exception as error:
            raise Mismatch(Message("compare.cannot_run", cause=str(error))) from error
        for theirs in workers.values():
            _require_same(ours, theirs)
        if not workers:
            notes.note(Message("compare.no_workers", address=address))
        pool = client.get_executor(pure=False)
        # As bytes, or Dask would look through every row of the instance for futures.
        yield lambda job: pool.submit(_on_worker, pickle.dumps(job), pickle.dumps(ours))


def _site_signature() -> dict[str, str]:
    """A worker loads the plugin files of its own settings. No plugin is sent to it."""
    from portsched.readers.settings import load_settings

    with _loading, notes.held():
        if config := os.environ.get("PORTSCHED_CONFIG"):
            for file in load_settings(config).plugins:
                registry().add_optional_file(file)
        return signature()


def _on_worker(job: bytes, wanted: bytes) -> Answer:
    """Each job asks again, as a worker may join in mid-study."""
    _require_same(pickle.loads(wanted), _site_signature())
    return _answer(pickle.loads(job))
