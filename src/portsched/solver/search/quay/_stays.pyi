import numpy as np
from numpy.typing import NDArray

from portsched._core import Graph
from portsched.solver.compile.layout import Ints
from portsched.solver.search.quay.outlook import Outlook

class QuayWorkspace:
    def __init__(self, graph: Graph, outlook: Outlook) -> None: ...
    def loaded_alone(self, stays: Ints, moors: Ints) -> Ints: ...

class Stopwatch:
    def __init__(self, graph: Graph) -> None: ...
    def measure(
        self,
        calls: NDArray[np.void],
        stays: NDArray[np.void],
        legs: NDArray[np.void],
        ends: NDArray[np.int32],
    ) -> None: ...
