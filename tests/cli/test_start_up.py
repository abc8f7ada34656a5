"""A short run loads only what it uses. benchmarks/drc.py shows what that saves."""

import subprocess
import sys

import pytest
from command import TUBARAO

HEAVY = {"numpy", "openpyxl", "jinja2", "babel", "flask", "rich"}
RUN = "import sys; from portsched.cli import app; assert not app.run(); print(*sys.modules)"


def heavy_imports(*arguments):
    line = [sys.executable, "-c", RUN, *map(str, arguments)]
    return HEAVY & set(subprocess.check_output(line).decode(errors="replace").split())


@pytest.mark.parametrize("objective", ["balanced", "demurrage"])
def test_drc_and_the_checker_load_no_heavy_library(objective, tmp_path):
    plan = tmp_path / "plan.json"
    options = "--method", "drc", "--objective", objective, "-o", plan
    assert heavy_imports("solve", TUBARAO, *options) == set()
    assert heavy_imports("check", TUBARAO, plan) == set()


def test_the_search_loads_numpy():
    assert heavy_imports("solve", TUBARAO, "--time-limit", 0) == {"numpy"}
