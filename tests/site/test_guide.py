"""The four needs of the plugin guide, run as they are printed there."""

import json
import re
from pathlib import Path

import pytest
from command import portsched

GUIDE = Path(__file__).parents[2] / "docs" / "plugins.md"
FILES = dict(re.findall(r"cat > (\S+) <<'EOF'\n(.*?)^EOF$", GUIDE.read_text("utf-8"), re.M | re.S))


@pytest.fixture(autouse=True)
def saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PORTSCHED_CONFIG", raising=False)
    monkeypatch.setattr("portsched._registry._installed", tuple)
    for name, text in FILES.items():
        Path(name).write_text(text, encoding="utf-8")


def solve(*options):
    return json.loads(portsched("solve", "week.toml", "--json", *options).out)


def tasks(plan):
    return {task["pile"]: task for task in plan["tasks"]}


@pytest.mark.parametrize("name", ["quality.py", "customer.py", "energy.py", "crew.py"])
def test_a_need_takes_at_most_fifteen_lines(name):
    assert len(FILES[name].splitlines()) <= 15


def test_quality_limits_the_machines():
    options = "--objective", "ship_time"
    assert tasks(solve(*options))["A1"]["reclaimer"] == "RC1"
    assert tasks(solve(*options, "--plugin=quality.py"))["A1"]["reclaimer"] == "RC2"


def test_the_priority_customer_goes_first():
    plain = tasks(solve("--objective", "ship_time"))["A3"]
    served = tasks(solve("--objective", "service", "--plugin=customer.py"))["A3"]
    assert (served["reclaimer"], served["start"]) == ("RC1", served["travel"])
    assert served["end"] < plain["end"]


def test_energy_is_saved_by_the_thrifty_machine():
    plan = solve("--objective", "energy", "--plugin=energy.py")
    assert plan["figures"]["energy"] == pytest.approx(0.12 * 53_000 * 0.3)
    assert plan["lower_bound"] == pytest.approx(plan["figures"]["energy"])


def test_the_crew_limit_fails_the_check():
    solve("-o", "plan.json")
    result = portsched("check", "week.toml", "plan.json", "--plugin=crew.py")
    assert result.status == 1
    assert "2 machines work, with one crew" in result.out
