import numpy as np
from numpy.typing import NDArray

from portsched._core import Graph
from portsched.solver.search.quay._prices import Prices
from portsched.solver.search.quay.outlook import Grid, Outlook

class QuayBeam:
    most: int
    level: int
    levels: int
    def __init__(
        self, graph: Graph, outlook: Outlook, grid: Grid, prices: Prices, most: int, memory: int
    ) -> None: ...
    def run(self, levels: int, width: int) -> tuple[int, int]: ...
    def result(self) -> NDArray[np.int32]: ...
