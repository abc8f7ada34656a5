from portsched.solver.bounds._chains import Chains
from portsched.solver.compile.layout import Floats

class Prices:
    shift: int
    value: float
    gain: float
    stride: float
    def __init__(
        self, chains: Chains, network: object, shift: int, coarser: Prices | None
    ) -> None: ...
    def for_proof(self) -> tuple[Floats, float]: ...
    def revalue(self) -> None: ...
    def climb(self, steps: int, target: float, least_gap: float) -> None: ...
