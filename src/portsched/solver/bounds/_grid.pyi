from enum import IntFlag

from portsched._core import Graph

class Kind(IntFlag):
    MOOR = 0
    TASK = 1
    BOTH = 2
    EITHER = 3
    SAIL = 4

class Grid:
    work: float
    def __init__(self, graph: Graph, network: object, room: int) -> None: ...
    def set_cells(self, shift: int, horizon: int, nearest: bool) -> None: ...
