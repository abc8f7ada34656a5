import numpy as np
from numpy.typing import NDArray

from portsched._core import Graph
from portsched.solver.compile.weights import Weights
from portsched.solver.search._incumbent import Incumbent

class QueueSplicer(Incumbent):
    def __init__(
        self,
        graph: Graph,
        parent: NDArray[np.int32],
        ranking: list[Weights],
        unbound: Graph,
        berths: int,
    ) -> None: ...
    def run(self, other: QueueSplicer, cuts: NDArray[np.int64]) -> None: ...
