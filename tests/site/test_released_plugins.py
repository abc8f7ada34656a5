"""Plugins that were written for the first release, one for each of its hooks, run unchanged."""

import json
from pathlib import Path

import pytest
from command import TUBARAO, portsched

RELEASED = Path(__file__).parents[1] / "released" / "plugins"
ALL = [f"--plugin={file}" for file in sorted(RELEASED.glob("*.py"))]
HARBOUR = Path(__file__).parents[2] / "benchmarks" / "harbours" / "port-60.toml"


def test_a_loader_a_criterion_and_a_writer(tmp_path):
    options = "--method=drc", "--criterion=lump_first", "-o", tmp_path / "week.run.txt"
    assert portsched("solve", RELEASED / "week.cargo", *ALL, *options).status == 0
    first = (tmp_path / "week.run.txt").read_text(encoding="utf-8").splitlines()[0]
    assert first == "2025-03-03 06:14:00 RC1 reclaim A02 lump"


@pytest.mark.parametrize("instance", [TUBARAO, HARBOUR], ids=lambda path: path.stem)
def test_a_method_also_on_rules_that_it_does_not_know(instance):
    best, plain = (
        json.loads(portsched("solve", instance, *ALL, "--method", method, "--json").out)["figures"]
        for method in ("best_of", "drc")
    )
    assert best["balanced"] <= plain["balanced"]
