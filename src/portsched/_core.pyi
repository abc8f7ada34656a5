from array import array
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_Int32s: TypeAlias = array[int] | NDArray[np.int32]
_Table: TypeAlias = object  # a Table of solver/compile

class Graph:
    def __init__(
        self,
        tasks: _Table,
        modes: _Table,
        machines: _Table,
        ships: _Table,
        moorings: _Table,
        running: _Table,
        mode_bounds: array[int],
        links: array[int],
        calendars: array[int],
        spans: _Table,
        coupled: bytes,
        resource_count: int,
        past_makespan: int,
        early_travel: bool,
    ) -> None: ...
    def bind(
        self, moorings: array[int], ahead: array[int]
    ) -> tuple[Graph, bytearray, bytearray]: ...
    def queues_of(self, sequence: _Int32s) -> tuple[array[int], array[int]]: ...

def ship_costs(
    graph: Graph, weights: object, finishes: array[int] | NDArray[np.int64]
) -> tuple[array[float], array[int]]: ...
def time_from_scratch(
    graph: Graph, sequence: _Int32s, ranking: Sequence[object], slots: _Table | None
) -> list[float]: ...
