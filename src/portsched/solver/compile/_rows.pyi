from array import array
from collections.abc import Callable, Container, Sequence

from portsched.solver.compile._precedence import Precedence
from portsched.solver.compile._table import Table

class ModeRows:
    modes: Table
    needs_of: array[int]
    bounds: array[int]
    def __init__(self, pending: Precedence, ships: Table, moorings: Table) -> None: ...
    def find_ways(
        self, find: Callable[[int, int], list[tuple[int, float, int]]], listed: Container[str]
    ) -> None: ...
    def fill(self, by_needs: Table, limits: Sequence[float], up: bool) -> None: ...
