import numpy as np
from numpy.typing import NDArray

from portsched._core import Graph
from portsched.solver.compile.weights import Weights
from portsched.solver.search._incumbent import Incumbent

class BranchAndBound(Incumbent):
    def __init__(
        self, graph: Graph, bound: Graph, start: NDArray[np.int32], ranking: list[Weights]
    ) -> None: ...
    @property
    def depth(self) -> int: ...
    def run(self, work: int) -> int: ...
