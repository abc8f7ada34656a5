import numpy as np
from numpy.typing import NDArray

from portsched._core import Graph, _Figures

class Incumbent:
    def __init__(
        self, graph: Graph, start: NDArray[np.int32], ranking: NDArray[np.float64]
    ) -> None: ...
    @property
    def best(self) -> _Figures: ...
    def result(self) -> NDArray[np.int32]: ...
