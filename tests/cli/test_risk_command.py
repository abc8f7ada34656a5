"""`portsched risk`."""

import json

import pytest
from command import EXAMPLES, portsched

HARBOUR = EXAMPLES / "harbour.toml"


@pytest.fixture
def plan(tmp_path):
    portsched("solve", HARBOUR, "--method", "drc", "-o", tmp_path / "plan.json")
    return tmp_path / "plan.json"


def test_json_is_printed_and_written_and_the_page_has_the_ranges(plan, tmp_path):
    outputs = "-o", tmp_path / "risk.json", "-o", tmp_path / "risk.html"
    result = portsched("risk", HARBOUR, plan, "--runs", 200, "--json", *outputs)
    printed = json.loads(result.out)
    assert (result.status, printed["runs"], len(printed["ships"])) == (0, 200, 7)
    assert printed == json.loads((tmp_path / "risk.json").read_text(encoding="utf-8"))
    ship = printed["ships"][0]
    assert {"ship", "late"} <= ship.keys()
    for spread in (ship["loaded"], ship["sails"], *printed["figures"].values()):
        assert {"mean", "p10", "p50", "p90"} <= spread.keys()
    page = (tmp_path / "risk.html").read_text(encoding="utf-8")
    assert "Replanning as things slip" in page
    assert "sails between" in page


def test_without_a_plan_it_solves_and_says_what_it_assumes(tmp_path):
    config = tmp_path / "site.toml"
    config.write_text('[defaults]\nmethod = "drc"\n')
    result = portsched("risk", EXAMPLES / "small-port.toml", "--runs", 50, "--config", config)
    assert result.status == 0
    assert "180 min (assumed)" in result.out
    assert "--rate-cv" in result.err


def test_a_broken_plan_exits_with_1(plan):
    document = json.loads(plan.read_text(encoding="utf-8"))
    plan.write_text(json.dumps(document | {"tasks": document["tasks"][1:]}))
    result = portsched("risk", HARBOUR, plan)
    assert (result.status, result.out) == (1, "")


def test_outputs_spare_the_plan_and_need_a_known_extension(plan, tmp_path):
    before = plan.read_bytes()
    result = portsched("risk", HARBOUR, plan, "-o", plan, "-o", tmp_path / "risk.xlsx")
    assert (result.status, plan.read_bytes()) == (2, before)
    assert ".html or .json" in result.err
