import numpy as np
from numpy.typing import NDArray

from portsched._core import Graph
from portsched.solver.compile.layout import Ints

def least_travel(graph: Graph, by_place: Ints) -> Ints: ...
def tails(graph: Graph, sequence: NDArray[np.int32], trips: Ints) -> Ints: ...

class Heads:
    def __init__(
        self, graph: Graph, trips: Ints, by_rank: NDArray[np.int32], ahead: NDArray[np.int32]
    ) -> None: ...
    @property
    def times(self) -> tuple[Ints, Ints, Ints, Ints]: ...
