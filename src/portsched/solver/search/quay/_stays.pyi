import numpy as np
from numpy.typing import NDArray

from portsched._core import Graph

class Stopwatch:
    def __init__(self, graph: Graph) -> None: ...
    def measure(
        self,
        calls: NDArray[np.void],
        stays: NDArray[np.void],
        legs: NDArray[np.void],
        ends: NDArray[np.int32],
    ) -> None: ...
