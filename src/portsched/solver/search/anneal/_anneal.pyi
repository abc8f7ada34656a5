import numpy as np
from numpy.typing import NDArray

from portsched._core import Graph
from portsched.solver.compile.weights import Weights
from portsched.solver.search._incumbent import Incumbent

class Annealer(Incumbent):
    def __init__(
        self,
        graph: Graph,
        start: NDArray[np.int32],
        ranking: list[Weights],
        weights: Weights,
        window: int,
        ship_moves: float,
        tide_share: float,
        seed: int,
    ) -> None: ...
    def run(self, work: int, temperature: float, per_flow: float) -> int: ...
    def snapshot(self) -> tuple[NDArray[np.int32], list[int]]: ...
