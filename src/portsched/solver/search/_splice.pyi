import numpy as np
from numpy.typing import NDArray

from portsched.solver.search._incumbent import Incumbent

class Splicer(Incumbent):
    def run(self, other: Splicer, cuts: NDArray[np.int64]) -> None: ...
