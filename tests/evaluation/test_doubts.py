import json

import pytest
from yard import down, spell, yard

import portsched
from portsched import Berth, Delivery, Plan
from portsched.evaluation.doubts import doubts
from portsched.evaluation.history import history_of

TOGETHER = {"piles": [["A1", "A2"]]}
BELT = {"conveyors": ["C1"]}
TRAIN = {"RC01": {"stack_rate_t_h": 6000}}
TRAIN["deliveries"] = [Delivery(id="T1", pile="A3", arrival=100, tonnes=6000)]
LOADERS = [Berth(id="B1", loaders=["L1"]), Berth(id="B2", loaders=["L2"])]


def found(instance, now=1000):
    return doubts(instance, history_of(instance, None, now), now)


@pytest.mark.parametrize(
    ("name", "words", "instance"),
    [
        ("too_quick", "about 36,200 t are missing", yard(spell("A1", 2, 120))),
        ("too_quick", "40,000 t moved in 100 min", yard(spell("A1", 900, tonnes=40000))),
        ("too_quick", "in 280 min", yard(spell("A1", 0, 480), down(100, 300, pause=True))),
        ("too_much", "moves 50,000 t", yard(spell("A1", 0, 500, 50000))),
        ("too_much", "to 18,000", yard(spell("A1", 0, 300, 30000), spell("A1", 300, 600, 30000))),
        ("nothing_left", "minute 500", yard(spell("A1", 0, 480), spell("A1", 500, 600))),
        ("twice", "delete one", yard(spell("A1", 0, 100, 9000), spell("A1", 0, 100, 9000))),
        ("all_in_downtime", "RC01 was down", yard(spell("A1", 0, 480), down(0, 600))),
        ("ends_in_downtime", "about 6,000", yard(spell("A1", 0, 480), down(60, 600, "B1"))),
        ("ends_in_downtime", "minute 60", yard(spell("A1", 0, 480, 6000), down(60, 600))),
        ("starts_in_downtime", "until minute 90", yard(spell("A1", 0, 480), down(0, 90))),
        ("through_downtime", "for 20 min", yard(spell("A1", 0, 480), down(100, 120))),
        ("reclaimer_busy", "finished A1", yard(spell("A1", 0, 480), spell("A2", 400, 880))),
        (
            "equipment_busy",
            "holds C1",
            yard(spell("A1", 0, 480), spell("A2", 9, 489, None, "RC02"), RC01=BELT, RC02=BELT),
        ),
        ("before_berthing", "50 min", yard(spell("A1", 0, 480), ALFA={"berthing": 50})),
        ("before_mooring", "50 min", yard(spell("A1", 0, 480), ALFA={"moored": 50})),
        ("after_sailing", "minute 400", yard(spell("A1", 0, 480), ALFA={"sailed": 400})),
        ("before_train", "delivery T1", yard(spell(None, 0, 60, delivery="T1"), **TRAIN)),
        ("overdue", "minute 480", yard(spell("A1", 0))),
        ("ends_after_now", "clear its end", yard(spell("A1", 900, 1380))),
        ("cannot_take", "RC01", yard(spell("A1", 0, 480), RC01={"yards": ["B"]})),
        ("wrong_route", "L2", yard(spell("A1", 0, 480, route="L2"), berths=LOADERS)),
        ("not_yet_moored", "ALFA", yard(ALFA={"moored": 1200})),
        ("not_yet_sailed", "count as loaded", yard(ALFA={"moored": 0, "sailed": 1200})),
        ("berth_taken", "ALFA had not", yard(spell("A1", 0, 480), spell("A3", 500, 980))),
    ],
)
def test_history_that_cannot_be_true(name, words, instance):
    (doubt,) = found(instance)
    assert (doubt.message.code, doubt.kind) == (f"doubts.fault_{name}", "doubt")
    assert words in f"{doubt.message}; {doubt.remedy}"


@pytest.mark.parametrize(
    "instance",
    [
        yard(spell("A1", 0, 900)),
        yard(spell("A1", 0, 440)),
        yard(spell("A1", 0, tonnes=20000)),
        yard(spell("A1", 500)),
        yard(spell("A1", 0, 530), down(100, 160)),
        yard(spell("A1", 0, 110, 10000), down(100, 2000)),
        yard(spell("A1", 0, 0, 0)),
        yard(spell("A1", 0, 481), spell("A2", 480, 960)),
        yard(spell("A1", 0, 480), spell("A2", 0, 480, None, "RC02"), ALFA=TOGETHER),
        yard(spell("A1", 0, 480), A1={"reclaimer": "RC02"}),
        yard(spell("A1", 0, 480), ALFA={"berthing": 300, "moored": 0}),
        yard(spell("A3", 500, 980), ALFA={"moored": 0, "sailed": 260}),
    ],
)
def test_an_ordinary_day_raises_none(instance):
    assert found(instance) == []


def test_doubts_are_on_the_plan_in_its_files_and_among_the_warnings(tmp_path, caplog):
    rows = spell("A1", 2, 120), spell("A2", 130, 610), spell("A3", 900, 1380)
    plan = portsched.evaluate(Plan(instance=yard(*rows), tasks=[]))
    assert [(doubt.pile, doubt.ship) for doubt in plan.remarks] == [("A1", "ALFA")]
    portsched.write(plan, tmp_path / "plan.json")
    (remark,) = json.loads((tmp_path / "plan.json").read_text())["remarks"]
    assert "set its tonnes to 11,800 in the actuals" in remark["remedy"]
    again = portsched.load_plan(tmp_path / "plan.json", plan.instance)
    assert portsched.check(plan.instance, again) == []
    assert "36,200 t are missing; set its tonnes" in caplog.text
