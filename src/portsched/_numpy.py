"""NumPy, imported when it is first used: that takes as long as all the rest of a short run.

Modules that every run loads take `np` from here. Reading, DRC and checking then do without it,
unless the instance has downtime, tides or shared rails.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

__all__ = ["np"]


class _OnFirstUse:
    def __getattr__(self, name: str) -> object:
        import numpy

        return getattr(numpy, name)


if TYPE_CHECKING:
    import numpy as np
else:
    np = _OnFirstUse()
