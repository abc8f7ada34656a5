import json
import logging
import random
import signal
import subprocess
import sys

import pytest
from portsched_cpsat import _method, _watch
from random_terminals import terminal

import portsched

HARD = terminal(random.Random(1), piles=40)
"""Far beyond a proof, so only a limit or an interruption ends the run."""


@pytest.fixture(autouse=True)
def notes(caplog):
    caplog.set_level(logging.INFO, "portsched")


def assert_stopped_with_a_plan(plan, caplog):
    assert portsched.check(HARD, plan) == []
    assert plan.balanced <= portsched.solve(HARD, method="drc").balanced
    assert "stopped before it had proven the least balanced" in caplog.messages[-1]


@pytest.mark.parametrize("seconds", [0, 2])
def test_the_time_limit_ends_the_run(caplog, seconds):
    plan = portsched.solve(HARD, method="exact", time_limit=seconds)
    assert_stopped_with_a_plan(plan, caplog)
    assert 0 < plan.lower_bound < plan.balanced


def test_without_a_time_limit_it_says_how_long_it_runs(alone, caplog, monkeypatch):
    monkeypatch.setattr(_watch, "DEFAULT_SECONDS", 0.5)
    assert_stopped_with_a_plan(alone(HARD), caplog)
    assert "it runs for 0.5 s unless it is given a time limit" in caplog.messages[-1]


def test_a_false_claim_that_there_is_no_plan_keeps_the_checked_one(caplog, monkeypatch):
    from ortools.sat.python import cp_model

    def deny(solver, model, listener=None):
        solver.best_bound_callback(1e15)
        return cp_model.INFEASIBLE

    monkeypatch.setattr(cp_model.CpSolver, "solve", deny)
    plan, searched = portsched.solve(HARD, method="exact"), portsched.solve(HARD)
    assert (plan.tasks, plan.lower_bound) == (searched.tasks, searched.lower_bound)
    assert plan.gap > 0
    assert "CP-SAT reports that there is no plan" in caplog.text
    assert "unless it is given a time limit" not in caplog.text


def ask():
    return True


def press_ctrl_c():
    signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize("stop", [ask, press_ctrl_c])
@pytest.mark.parametrize("during", ["search", "CP-SAT"])
def test_an_interruption_ends_the_whole_run(alone, caplog, stop, during):
    seen = []

    def progress(at):
        seen.append(at)
        return stop()

    if during == "search":
        plan = portsched.solve(HARD, method="exact", time_limit=600, progress=progress)
    else:
        plan = alone(HARD, time_limit=600, progress=progress)
    assert_stopped_with_a_plan(plan, caplog)
    assert [at.objective for at in seen] == ["balanced"]
    assert seen[0].best >= plan.balanced
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


PRESSES_CTRL_C = """
import signal
from portsched_cpsat import _watch
import portsched

report, solve, during = _watch.Watch.report, portsched.solve, {during!r}

def press_once(*arguments):
    _watch.Watch.report = report
    signal.raise_signal(signal.SIGINT)
    return report(*arguments)

def skip_the_search(instance, method, **options):
    return solve(instance, method="drc" if method == "search" else method, **options)

_watch.Watch.report = press_once
if during == "CP-SAT":
    portsched.solve = skip_the_search
"""


@pytest.mark.parametrize("during", ["search", "CP-SAT"])
def test_ctrl_c_on_the_command_line_keeps_the_plan(tmp_path, during):
    """The command has a handler of its own for Ctrl-C."""
    portsched.write_instance(HARD, tmp_path / "hard.json")
    (tmp_path / "press.py").write_text(PRESSES_CTRL_C.format(during=during))
    arguments = ["solve", "hard.json", "--method=exact", "--plugin=press.py", "--json"]
    result = subprocess.run(
        [sys.executable, "-m", "portsched", *arguments],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0
    assert len(json.loads(result.stdout)["tasks"]) == len(HARD.piles) + len(HARD.deliveries)
    assert "stopped before it had proven" in result.stderr
    assert "unless it is given a time limit" not in result.stderr


def test_an_instance_that_is_too_large_gets_the_plan_of_the_search(caplog, monkeypatch):
    monkeypatch.setattr(_method, "MOST_PAIRS", 10)
    instance = terminal(random.Random(2))
    assert portsched.solve(instance, method="exact") == portsched.solve(instance)
    assert "too large for the exact method" in caplog.text


def test_other_methods_do_not_import_or_tools():
    code = (
        "import portsched, sys; portsched.solve(portsched.Instance(), method='drc');"
        "print('portsched_cpsat' in sys.modules, 'ortools' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == [
        "True",
        "False",
    ]
