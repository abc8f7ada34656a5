"""The core, Python and NumPy agree on where each field of a struct lies."""

import pytest
from command import SMALL

import portsched
from portsched._core import time_from_scratch
from portsched.solver.compile import layout
from portsched.solver.compile._table import Table
from portsched.solver.compile.arrays import Arrays
from portsched.solver.compile.layout import Layout, fields
from portsched.solver.dispatch import dispatch

LAYOUTS = {name: each for name, each in vars(layout).items() if isinstance(each, Layout)}


@pytest.mark.parametrize("name", LAYOUTS)
@pytest.mark.parametrize("count", [0, 3])
def test_columns_are_the_rows_as_they_were_packed(name, count):
    kinds = LAYOUTS[name].kinds
    rows = [tuple(range(20 * row, 20 * row + len(kinds))) for row in range(count)]
    table = Table.of(LAYOUTS[name], rows)
    assert (len(table), table.view.tolist()) == (count, rows)
    assert list(zip(*(table[field] for field in kinds), strict=True)) == rows


def test_a_column_is_written_in_place():
    table = Table.zeros(layout.RUNNING, 2)
    view = table.view
    table["rate"][1] = 0.5
    assert view.tolist() == [(0, 0), (0, 0.5)]


def test_the_core_refuses_another_struct_of_the_same_size():
    arrays = Arrays(portsched.load(SMALL))
    sequence, other = dispatch(arrays, "earliest_end"), Layout(fields("i8", "a b c d e"))
    assert other.size == layout.SLOT.size
    with pytest.raises(ValueError, match="dtype mismatch"):
        time_from_scratch(arrays.graph, sequence, (), Table.zeros(other, len(sequence)))
