"""A case edits the instance as it was read."""

from dataclasses import replace

import pytest
from command import EXAMPLES, SMALL
from format_2 import INSTANCE

import portsched
from portsched.studies.comparison.cases import edited_cases

HARBOUR = portsched.load(EXAMPLES / "harbour.toml")


@pytest.fixture
def edit(tmp_path):
    def edit(text, base=HARBOUR):
        (path := tmp_path / "cases.toml").write_text(f"[[case]]\n{text}")
        ((case, instance),) = edited_cases(base, path, portsched.Settings())
        return instance or case.error

    return edit


@pytest.mark.parametrize("base", [HARBOUR, INSTANCE, portsched.load(SMALL)])
def test_no_edit_gives_the_same_instance(edit, base):
    assert edit("", base) == base


def test_dates_are_on_the_clock_of_the_instance(edit):
    row = "{ resource = 'RC03', start = 2030-03-21T00:00:00, end = 2030-03-22T00:00:00 }"
    case = edit(f"add.downtime = [{row}]\nset.ships.Tern.berthing = 2030-03-18T10:00:00")
    assert case.downtime[-1] == portsched.Downtime(resource="RC03", start=4320, end=5760)
    assert case.ship("Tern").berthing == 600


def test_a_ship_that_is_removed_leaves_its_piles_as_stock(edit):
    case = edit("remove.ships = ['Tern']")
    assert (case.piles, case.ship_of("A2")) == (HARBOUR.piles, None)


@pytest.mark.parametrize("name", ["'RC01'", "2", "{ start = 2030-03-19T00:00:00 }"])
def test_a_row_without_an_id_goes_by_name_number_or_values(edit, name):
    assert edit(f"remove.downtime = [{name}]").downtime == HARBOUR.downtime[::2]


def test_settings_and_cells_can_be_set_and_cleared(edit):
    case = edit(
        "set.terminal.rail_gap_m = 5\nremove.terminal = ['currency']\nset.piles.A4.reclaimer = ''"
    )
    assert case.terminal == replace(HARBOUR.terminal, rail_gap_m=5, currency=None)
    assert case.pile("A4").reclaimer is None


def test_a_berth_that_has_no_row_can_be_set(edit):
    small = portsched.load(SMALL)
    base = replace(small, ships=[replace(ship, berth="North") for ship in small.ships])
    case = edit("set.berths.North.changeover_min = 5", base)
    assert case.berth("North").changeover_min == 5


def test_the_sites_own_columns_can_be_set(edit):
    piles = [replace(pile, extra={"grade": "low"}) for pile in HARBOUR.piles]
    case = edit(
        "set.piles.A1.grade = 'high'\nset.piles.A1.extra.wet = 1", replace(HARBOUR, piles=piles)
    )
    assert dict(case.pile("A1").extra) == {"grade": "high", "wet": 1}


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("sett.ships.Tern.dwt = 1", "unknown key 'sett' (did you mean 'set'?)"),
        ("remove.ship = ['Tern']", "no table 'ship' (did you mean 'ships'?)"),
        ("set.ships.Turn.dwt = 1", "set.ships: there is no row 'Turn'"),
        ("set.reclaimers.RC01.rate_th = 1", "(did you mean 'rate_t_h'?)"),
        ("set.reclaimers.RC01.rate_t_h = -1", "reclaimers.RC01, column rate_t_h"),
        ("set.reclaimers.RC01 = 7000", "7000 stands where names with values belong"),
        ("add.downtime = [{ resource = 'RC9', start = 1, end = 2 }]", "add.downtime, row 1"),
        ("add.ships = [1]", "add.ships: 1 stands where"),
        ("remove.piles = ['A2']", "ships.Tern"),
    ],
)
def test_a_fault_is_named_at_its_place(edit, text, error):
    assert error in edit(text)


def test_a_date_needs_a_clock(edit):
    error = edit("set.ships.SH01.berthing = 2030-03-18T10:00:00", portsched.load(SMALL))
    assert "set terminal.start" in error
