import numpy as np
from numpy.typing import NDArray

from portsched._core import Graph

class Incumbent:
    def __init__(
        self, graph: Graph, start: NDArray[np.int32], ranking: list[dict[str, float]]
    ) -> None: ...
    @property
    def best(self) -> dict[str, float]: ...
    def result(self) -> NDArray[np.int32]: ...
