import numpy as np
import portsched

def lump_first(candidates):
    is_lump = [pile.extra.get("product") == "lump" for pile in candidates.piles]
    return np.where(is_lump, candidates.end, candidates.end + candidates.end.max())

@portsched.hookimpl
def portsched_criteria():
    yield portsched.Criterion("lump_first", lump_first)
