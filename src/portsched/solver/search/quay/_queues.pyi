from typing import Any

import numpy as np
from numpy.typing import NDArray

from portsched._core import Graph
from portsched.solver.search.quay.outlook import Outlook

class QueueAnnealer:
    def __init__(
        self,
        graph: Graph,
        outlook: Outlook,
        order: NDArray[np.int32],
        queue_of: NDArray[np.int32],
        window: int,
        seed: int,
    ) -> None: ...
    def focus(self, lo: int, hi: int) -> None: ...
    def run(self, work: int, temperature: float) -> int: ...
    def result(self) -> list[NDArray[Any]]: ...
