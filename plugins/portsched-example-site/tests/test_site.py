from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest

import portsched

SAMPLE = Path(__file__).resolve().parents[1] / "sample.yms"


@pytest.fixture
def instance():
    return portsched.load(SAMPLE)


@pytest.fixture
def orders(tmp_path):
    def orders(plan, **options):
        portsched.write(plan, tmp_path / "week.orders.txt", **options)
        return (tmp_path / "week.orders.txt").read_text(encoding="utf-8")

    return orders


def by_priority(instance):
    return portsched.solve(instance, method="drc", criterion="priority")


def with_extras(instance, *extras):
    ships = [replace(ship, extra=extra) for ship, extra in zip(instance.ships, extras, strict=True)]
    return replace(instance, ships=ships)


def test_the_export_is_parsed_and_keeps_the_columns_of_the_site(instance):
    assert instance.reclaimer("RC1").yards == ("A", "B")
    assert instance.ship("Shearwater").berthing == 14 * 60
    assert instance.ship("Petrel").piles == ("A02", "C01")
    assert instance.ship("Petrel").extra == {"priority": "1"}
    assert instance.pile("A01").extra == {"product": "sinter feed"}
    assert instance.ship_of("A03") is None


def test_an_export_from_windows_gives_the_same_instance(instance, tmp_path):
    path = tmp_path / "WEEK.YMS"
    path.write_text(SAMPLE.read_text(), encoding="utf-8-sig", newline="\r\n")
    assert portsched.load(path) == instance


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("R RC2", "X RC2", "line 6: it begins with 'X'"),
        ("R RC2   ", "R RC2\t", "line 6: it has a tab"),
        ("P A01 ", "P A01  ", "line 12: position 19, before to_m, must be blank"),
        ("22:00 1", "22:00 10", "line 9: it must end at position 59"),
        ("Petrel", "Pétrel", "this is not UTF-8"),
        ("25000", "25x00", "piles, row 2, column tonnes"),
        ("P C02 ", "P C01 ", "piles, row 6, column id"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, old, new, message):
    path = tmp_path / "week.yms"
    path.write_text(SAMPLE.read_text().replace(old, new), encoding="cp1252")
    with pytest.raises(portsched.InputError, match=f"week.yms[:,] {message}"):
        portsched.load(path)


def test_only_a_gentle_machine_takes_pellets(instance):
    assert portsched.load(SAMPLE, prepare=False).reclaim_options("B01").keys() == {"RC1", "RC2"}
    assert instance.reclaim_options("B01").keys() == {"RC2"}
    assert instance.reclaim_options("B02").keys() == {"RC1", "RC2"}


def test_the_search_favours_the_urgent_ship(instance):
    urgent = (
        with_extras(instance, {"priority": 1}, {}, {}),
        with_extras(instance, {}, {"priority": 1}, {}),
    )
    first, second = (portsched.solve(each, objective="priority_time").finishes for each in urgent)
    assert first["Albatross"] < second["Albatross"]
    assert second["Petrel"] < first["Petrel"]


def test_the_thrifty_machine_takes_all_that_it_can_reach(instance):
    plan = portsched.solve(instance, objective="energy_cost")
    assert plan.figures["energy_cost"] == pytest.approx(0.12 * (0.5 * 48_000 + 0.35 * 96_000))


def test_a_crew_on_two_machines_at_once_is_found(instance):
    assert by_priority(instance).findings == ()
    one_crew = [replace(machine, extra={"crew": "A"}) for machine in instance.reclaimers]
    first, *_ = by_priority(replace(instance, reclaimers=one_crew)).findings
    assert (first.pile, first.message) == ("A01", "crew A is still on RC2 when RC1 starts")


def test_the_urgent_ship_is_served_first(instance):
    usual = portsched.solve(instance, method="drc")
    assert by_priority(instance).finishes["Petrel"] < usual.finishes["Petrel"]


def test_among_equals_the_earliest_end_wins(instance):
    equals = with_extras(instance, {}, {}, {"priority": 5})
    assert by_priority(equals) == portsched.solve(equals, method="drc")


def test_priority_may_come_from_a_workbook(instance, tmp_path):
    portsched.write_instance(with_extras(instance, {}, {"Priority": 1}, {}), tmp_path / "week.xlsx")
    assert by_priority(portsched.load(tmp_path / "week.xlsx")).tasks == by_priority(instance).tasks


def test_a_bad_priority_names_the_ship(instance):
    with pytest.raises(portsched.InputError, match=r"ship Petrel: priority .* not 'high'"):
        by_priority(with_extras(instance, {}, {"priority": "high"}, {}))


def test_a_task_is_ordered_in_every_shift_that_it_meets(instance, orders):
    _, morning, afternoon, night = orders(by_priority(instance)).split("\n\n")
    assert morning.splitlines()[:3] == [
        "Shift 2025-03-03 06:00 to 2025-03-03 14:00",
        "  RC1  reclaim A02, 30,000 t lump, for Petrel (priority 1)",
        "      yard A, 200 to 340 m; set off 2025-03-03 06:00, start 2025-03-03 06:14, "
        "end 2025-03-03 11:14",
    ]
    assert "RC1  reclaim A01" in morning
    assert "RC1  continue to reclaim A01" in afternoon
    assert "A01" not in night


@pytest.mark.parametrize(
    ("terminal", "shift"),
    [
        (portsched.Terminal(), "Shift minute 480 to minute 960"),
        (
            portsched.Terminal(start=datetime(2025, 3, 29, 23, 10), timezone="Europe/Oslo"),
            "Shift 2025-03-30 06:00 to 2025-03-30 14:00",
        ),
    ],
)
def test_shifts_follow_the_clock_where_there_is_one(instance, orders, terminal, shift):
    assert shift in orders(by_priority(replace(instance, terminal=terminal)))


def test_a_delivery_is_ordered_too(instance, orders):
    instance = replace(
        instance,
        reclaimers=[replace(machine, stack_rate_t_h=8000) for machine in instance.reclaimers],
        deliveries=[portsched.Delivery(id="T1", pile="A03", arrival=0, tonnes=9000)],
    )
    assert "RC1  stack A03, 9,000 t pellets, from T1" in orders(by_priority(instance))


def test_finished_work_is_not_ordered_again(instance, orders):
    text = orders(portsched.solve(instance, earlier=by_priority(instance), now=490))
    assert "A02" not in text
    assert "continue to reclaim A01" in text


def test_a_broken_plan_gives_no_orders(instance, orders):
    plan = by_priority(instance)
    text = orders(replace(plan, tasks=plan.tasks[1:]), allow_violations=True)
    assert "NOT TO BE ISSUED\nA02 is not in the plan" in text
    assert "Shift" not in text
