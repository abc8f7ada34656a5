from array import array

from portsched._core import Graph
from portsched.solver.compile.arrays import AnyChoices

def least_travel(graph: Graph) -> array[int]: ...
def tails(graph: Graph, sequence: AnyChoices, trips: array[int]) -> array[int]: ...

class Heads:
    starts: array[int]
    ends: array[int]
    set_offs: array[int]
    loaded: array[int]
    ship_loaded: array[int]
    ship_sailed: array[int]
    def __init__(
        self, graph: Graph, trips: array[int], by_rank: array[int], ahead: array[int]
    ) -> None: ...
