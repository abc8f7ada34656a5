"""The report and the picture as files. tests/test_report_browser.py looks at them in a browser."""

import re
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from plan_cases import HOSTILE, broken, example, hostile, replanned, suite, with_terminal, written
from strategies import instances

import portsched
from portsched import Instance, Plan, Task
from portsched.writers.report import motion
from portsched.writers.report.axis import axis
from portsched.writers.report.scale import Scale, shortened, text_width
from portsched.writers.report.story import Story


def page(plan, folder):
    return written(plan, folder, "html").read_text(encoding="utf-8")


def picture(plan, folder):
    return ElementTree.parse(written(plan, folder, "svg")).getroot()


def headline(plan, folder):
    cards = re.findall(r'<dt>(.*?)</dt>\s*<dd class="value[^"]*">(.*?)</dd>', page(plan, folder))
    return dict(cards)


def bars(root, chart):
    tasks = root.iterfind(f".//*[@class='{chart}']//*[@class='task']")
    return {task[0].text.split()[0]: task.find("*[@class='bar']") for task in tasks}


def small_line(plan, folder):
    return re.search(r'<p class="quality">(.*?)</p>', page(plan, folder))[1].split(" · ")


def test_the_top_is_for_the_planner_with_the_gap_and_the_gain_on_a_smaller_line(tmp_path):
    plan = example("tubarao-2020-04")
    drc = replace(plan.figures, balanced=plan.balanced / 0.8, ship_time=plan.ship_time + 90)
    plan = replace(plan, lower_bound=plan.balanced * 0.96, drc=drc)
    assert headline(plan, tmp_path) == {
        "Tonnes": "1,579,800",
        "Time in port": "10 d 5 h 33 min",
        "Demurrage": "0",
        "Late ships": "–",
        "Last ship finishes": "Wed 29 Apr 19:34",
    }
    assert small_line(plan, tmp_path) == [
        "Objective balanced: 20,295.625",
        "gap 4.0%: no plan is below 19,483.8",
        "20.0% better than DRC",
        "1 h 30 min less in port",
    ]


def test_a_replanned_plan_is_set_against_the_earlier_one(tmp_path):
    plan = replanned()
    loss = plan.ship_time / plan.earlier.ship_time - 1
    assert f"{loss:.1%} worse than the earlier plan" in small_line(plan, tmp_path)
    assert page(plan, tmp_path).count("<div>was on ") == plan.figures.changes


def test_done_under_way_and_planned_are_shown_apart(tmp_path):
    plan = replanned()
    text, root = page(plan, tmp_path), picture(plan, tmp_path)
    states = {
        "done": [task for task in plan.tasks if task.end <= plan.now],
        "under way": [task for task in plan.tasks if task.start < plan.now < task.end],
        "planned": [task for task in plan.tasks if task.start >= plan.now],
    }
    for words, tasks in states.items():
        drawn = f".//*[@class='reclaimers']//*[@data-state='{words.replace(' ', '_')}']"
        assert len(root.findall(drawn)) == len(tasks) > 0
        assert f"{sum(task.tonnes for task in tasks if task.ship):,.0f} t {words}<" in text
        assert text.count(f"<div>{words}</div>") == sum(not task.under_way for task in tasks)
    assert len(root.findall(".//*[@class='reclaimers']//*[@class='under-way']")) == len(
        states["under way"]
    )


def test_the_picture_has_both_charts_with_one_colour_for_each_pile(tmp_path):
    plan = example("tubarao-2020-04")
    root = picture(plan, tmp_path)
    by_reclaimer, by_ship = bars(root, "reclaimers"), bars(root, "ships")
    assert by_reclaimer.keys() == by_ship.keys() == {task.pile for task in plan.tasks}
    for pile, bar in by_reclaimer.items():
        assert all(bar.get(name) == by_ship[pile].get(name) for name in ("x", "width", "fill"))
    edges = [{by_ship[pile].get("stroke") for pile in ship.piles} for ship in plan.instance.ships]
    assert all(len(edge) == 1 for edge in edges)
    assert len(set().union(*edges)) == len(edges)
    assert root.find("{*}rect").get("fill") == "#fff"
    assert root.find(".//{*}script") is None


def test_each_kind_of_mark_has_a_shape_of_its_own(tmp_path):
    plan = replanned()
    root = picture(plan, tmp_path)
    charts = [root.find(f"*[@class='{kind}']") for kind in ("reclaimers", "ships", "equipment")]

    def count(chart, attribute, value):
        return len(charts[chart].findall(f".//*[@{attribute}='{value}']"))

    ships = plan.instance.ships
    late = sum(plan.finishes[ship.id] > ship.due for ship in ships)
    assert count(0, "class", "stacking") == len(plan.instance.deliveries)
    assert count(0, "class", "done") == sum(task.start < plan.now for task in plan.tasks)
    assert count(0, "class", "outage") + count(2, "class", "outage") == 3
    assert count(0, "class", "now") == count(1, "class", "now") == 1
    assert count(1, "href", "#berthing") == len(ships)
    assert (count(1, "href", "#overdue"), count(1, "href", "#due")) == (late, len(ships) - late)


def test_ids_stay_text_in_the_picture(tmp_path):
    root = picture(hostile(), tmp_path)
    titles = "\n".join(title.text for title in root.iterfind(".//{*}title"))
    assert all(id in titles for id in HOSTILE)
    assert not {"img", "script"} & {part.tag.rpartition("}")[2] for part in root.iter()}


def test_violations_are_listed_and_marked(tmp_path):
    plan = broken()
    text = page(plan, tmp_path)
    assert all(violation.message in text for violation in plan.violations)
    marked = picture(plan, tmp_path).findall(".//*[@class='reclaimers']//*[@class='violation']")
    assert len(marked) == len({found.pile for found in plan.violations} - {"P37"})


@pytest.mark.parametrize(
    "tasks",
    [
        [],
        [Task(pile="P01", reclaimer="RC01", start=5, end=5)],
        [Task(pile="?", delivery="?", reclaimer="?", start=9, end=-40)],
        [Task(pile="P01", reclaimer="RC01", start=0, end=10**13)],
    ],
)
def test_any_plan_can_be_drawn(tasks, tmp_path):
    instance = with_terminal(example("small-port").instance, start=datetime(2026, 1, 1))
    plan = Plan(instance=instance, tasks=tasks)
    assert page(plan, tmp_path).count('<tr id="task-') == len(tasks)
    assert len(bars(picture(plan, tmp_path), "reclaimers")) == len(tasks)


def test_an_empty_instance_says_so(tmp_path):
    plan = Plan(instance=Instance(), tasks=[])
    assert "This plan has no tasks." in page(plan, tmp_path)
    assert bars(picture(plan, tmp_path), "ships") == {}


def test_the_axis_follows_a_clock_change():
    spring = {"start": datetime(2026, 3, 28), "timezone": "Europe/Berlin"}
    instance = with_terminal(example("small-port").instance, **spring)
    plan = Plan(instance=instance, tasks=[Task(pile="P01", reclaimer="RC01", start=0, end=3000)])
    tiers = axis(Story(plan, Scale.zoomable(plan))).tiers
    ticks = {tick.minute: tick.label for tier in tiers for tick in tier.ticks}
    assert [ticks[minute] for minute in (1440, 1500, 1560, 2820)] == [
        *("Sun 29 Mar", "01:00", "03:00", "Mon 30 Mar")
    ]


def test_a_long_id_keeps_both_ends():
    short = shortened("MV Iron Duchess of the Southern Seas 17", 10, 100)
    assert text_width(short, 10) <= 100
    assert short.startswith("MV Iron")
    assert short.endswith(" 17")


def assert_machines_keep_clear(plan):
    instance = plan.instance
    for rail, machines in instance.rails.items():
        work = {
            id: [(task, instance.pile(task.pile)) for task in plan.tasks if task.reclaimer == id]
            for id in machines
        }
        paths = motion.paths(instance, rail, work, plan.makespan + 1)
        times = sorted({minute for path in paths for minute, _ in path})
        for left, right in pairwise(paths):
            for minute in times:
                assert (
                    place(right, minute) - place(left, minute) > instance.terminal.rail_gap_m - 1e-6
                )
        for id, path in zip(machines, paths, strict=True):
            for task, pile in work[id]:
                for minute in (task.start + 0.01, task.end):
                    assert pile.from_m - 1 <= place(path, minute) <= pile.to_m + 1


def place(path, minute):
    (t0, x0), (t1, x1) = next(leg for leg in pairwise(path) if minute <= leg[1][0])
    return x0 + (x1 - x0) * (minute - t0) / (t1 - t0)


def test_the_rail_lines_of_a_busy_plan_keep_the_gap_and_pass_through_the_piles():
    assert len(suite("full-60").instance.rails) == 4
    assert_machines_keep_clear(suite("full-60"))


@settings(max_examples=60)
@given(instances())
def test_the_rail_lines_of_any_valid_plan_keep_the_gap(instance):
    assert_machines_keep_clear(portsched.solve(instance, method="drc"))
