"""The printed summary."""

from dataclasses import replace

import click
from rule_examples import RULES, example, plan_of

import portsched
from portsched import Figures, Pile, Ship
from portsched.writers.console import lines as console
from portsched.writers.console.text import table


def text(lines):
    return click.unstyle("\n".join(lines))


def rows(lines):
    return [" ".join(line.split()) for line in text(lines).splitlines()]


def with_piles(*ids):
    piles = [Pile(id=id, yard="A", from_m=0, to_m=10, tonnes=100) for id in ids]
    ships = [Ship(id=f"S{id}", berthing=0, piles=[id]) for id in ids]
    return portsched.solve(replace(example("01"), piles=piles, ships=ships), method="drc")


def test_tubarao_has_the_papers_table_in_clock_times_within_80_columns():
    plan = portsched.solve(portsched.load(RULES.parent / "tubarao-2020-04.toml"), method="drc")
    lines = console.solved(plan)
    assert max(map(len, text(lines).splitlines())) <= 80
    assert "makespan 18,454 last task ends 2020-04-29 19:34" in rows(lines)
    assert "SH02 17 Apr 22:29 18 Apr 05:04 395 19" in rows(lines)
    heading, *tasks = rows(lines)[-47:]
    assert heading == "pile ship reclaimer travel release start duration end"
    assert tasks[0] == "H1115 SH01 RC05 5 17 Apr 05:20 17 Apr 05:25 188 17 Apr 08:33"
    assert [row[-12:] for row in tasks] == sorted(row[-12:] for row in tasks)


def test_bound_gap_and_gain_over_drc():
    drc = Figures(balanced=200, makespan=100, ship_time=100, demurrage=0, travel=5)
    plan = portsched.evaluate(plan_of("01", "P1 R1 5 65", lower_bound=117, drc=drc))
    assert "Lower bound on balanced: 117, gap 10.0%." in console.solved(plan)
    assert "Gain over DRC: balanced is 70 (35.0%) lower." in console.solved(plan)


def test_waits_are_totalled_by_ship_and_by_cause():
    lines = rows(console.checked(portsched.evaluate(plan_of("09", "P1 R1 5 65, P2 R2 100 160"))))
    start = lines.index("ship berth travel")
    assert lines[start + 1 : start + 4] == ["S1 - 5", "S2 85 5", "all ships 85 10"]


def test_changes_against_the_earlier_plan():
    earlier = plan_of("14", "P1 R1 5 70, P2 R1 90 150")
    plan = portsched.evaluate(plan_of("14", "P1 R1 5 70, P2 R2 95 185", earlier=earlier, now=70))
    assert {"P2 S1 R2 95 was on R1, 5 min later", "S1 150 185 35 min later"} <= set(
        rows(console.solved(plan))
    )


def test_ids_stay_whole_and_harmless():
    long = "x" * 150
    shown = text(console.solved(with_piles("[bold]P[/bold]", "{0}%s", long)))
    assert all(f"\n{id} " in shown for id in ("[bold]P[/bold]", "{0}%s", long))
    hostile = replace(plan_of("01", "P1 R1 5 65").tasks[0], pile="\x1b[2J\r\x9b\u202eP")
    plan = portsched.evaluate(portsched.Plan(instance=example("01"), tasks=[hostile]))
    assert r"rule 1: \x1b[2J\r\x9b\u202eP is not in the instance" in console.checked(plan)


def test_wide_characters_line_up():
    assert table({"ship": ["大連", "ab"], "t": ["1", "2"]}) == ["ship  t", "大連  1", "ab    2"]


def test_huge_plan_shows_its_worst_ships_and_says_so():
    lines = rows(console.solved(with_piles(*(f"P{number}" for number in range(250)))))
    assert "Ships (the 25 longest in port, of 250)" in lines
    assert len(lines) < 80


def test_empty_plan_has_only_figures():
    lines = rows(console.solved(with_piles()))
    assert "travel 0 min, all reclaimers" in lines
    assert not {"Ships", "Tasks"} & set(lines)
