import numpy as np
from numpy.typing import NDArray

from portsched._core import Graph
from portsched.solver.compile.weights import Weights

class Incumbent:
    def __init__(self, graph: Graph, start: NDArray[np.int32], ranking: list[Weights]) -> None: ...
    @property
    def best(self) -> list[float]: ...
    def result(self) -> NDArray[np.int32]: ...
