"""portsched as a guest in another program: its threads, its signals, its NumPy."""

import signal
import subprocess
import sys
from dataclasses import replace
from functools import partial
from threading import Barrier

import numpy as np
import pytest
from command import SMALL, TUBARAO
from rule_examples import example

import portsched
from portsched.language import notes
from portsched.readers.sources import workbook
from portsched.solver.search.budget import Budget
from portsched.solver.search.strategy import Strategy
from portsched.writers.plan import json_file

OUTLIVES = """
import sys, threading

def work():
    threading.main_thread().join()
    import portsched
    plan = portsched.solve(portsched.load(sys.argv[1]), threads=2)
    portsched.write(plan, sys.argv[2])
    print(plan.balanced < plan.drc.balanced)

threading.Thread(target=work).start()
"""


@pytest.mark.skipif((3, 12) <= sys.version_info < (3, 12, 3), reason="Python starts no thread then")
def test_solve_in_a_thread_that_outlives_the_main_thread(tmp_path):
    command = [sys.executable, "-c", OUTLIVES, TUBARAO, tmp_path / "plan.json"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.stdout, result.stderr) == ("True\n", "")


def test_notes_from_the_threads_of_the_search_reach_the_caller(monkeypatch):
    both, heard = Barrier(2, timeout=30), []

    class Job:
        def run(self, allowance):
            notes.note(both.wait())

    monkeypatch.setattr(Strategy, "run", lambda _: Budget(1, None, 2).round([Job(), Job()], 1))
    instance = portsched.load(TUBARAO)
    with notes.listening(heard.append):
        portsched.solve(instance)
    assert sorted(note.subject for note in heard) == [0, 1]


def plain(error):
    def handler(number, frame):
        del number, frame
        raise error

    return handler


def wrapped(error):
    def handler(error, *_):
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        raise error

    return partial(handler, error)


def terminate(*_, **__):
    signal.raise_signal(signal.SIGTERM)


@pytest.mark.parametrize("handler", [plain, wrapped])
@pytest.mark.parametrize("kind", [TimeoutError, SystemExit, RuntimeError])
@pytest.mark.parametrize("during", ["search", "criterion", "load", "write"])
def test_what_the_callers_signal_handler_raises_comes_back_as_itself(
    handler, kind, during, monkeypatch, tmp_path
):
    instance, error, book = portsched.load(SMALL), kind("mine"), tmp_path / "week.xlsx"
    plan = portsched.solve(instance, method="drc")
    book.write_bytes(b"PK\x03\x04")
    monkeypatch.setattr("portsched.solver.search.run.Budget", terminate)
    monkeypatch.setattr(workbook, "_Archive", terminate)
    monkeypatch.setattr(json_file, "write", terminate)
    calls = {
        "search": lambda: portsched.solve(portsched.load(TUBARAO)),
        "criterion": lambda: portsched.solve(instance, method="drc", criterion=terminate),
        "load": lambda: portsched.load(book),
        "write": lambda: portsched.write(plan, tmp_path / "plan.json"),
    }
    usual = signal.signal(signal.SIGTERM, handler(error))
    try:
        with pytest.raises(kind) as raised:
            calls[during]()
    finally:
        signal.signal(signal.SIGTERM, usual)
    assert raised.value is error


def narrowed(make):
    """As under NumPy 1 on Windows: whole numbers get 32 bits if they fit and no type is given."""

    def made(*arguments, **keywords):
        array = make(*arguments, **keywords)
        typed = "dtype" in keywords or any(isinstance(a, type | np.dtype) for a in arguments)
        if typed or array.dtype != np.int64 or isinstance(arguments[0], np.ndarray):
            return array
        return array.astype(np.int32) if (abs(array) < 2**31).all() else array

    return made


@pytest.mark.parametrize("method", ["drc", "search"])
def test_positions_do_not_overflow_where_integers_default_to_32_bits(method, monkeypatch):
    """In half micrometres, 32 bits end at 1,074 m."""
    base = example("13")
    (left, right), (near, far) = base.reclaimers, base.piles
    instance = replace(
        base,
        reclaimers=[
            left,
            replace(right, id="R3", position_m=700, yards=["A"]),
            replace(right, position_m=1900),
        ],
        piles=[replace(near, reclaimer="R1"), replace(far, from_m=1400, to_m=1500)],
        terminal=replace(base.terminal, rail_gap_m=600),
    )
    expected = portsched.solve(instance, method=method)
    for name in ("arange", "array", "full"):
        monkeypatch.setattr(np, name, narrowed(getattr(np, name)))
    assert portsched.solve(instance, method=method) == expected
