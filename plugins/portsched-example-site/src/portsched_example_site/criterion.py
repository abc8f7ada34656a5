"""The site's selection criterion for the dispatch rule."""

from __future__ import annotations

import portsched
from portsched_example_site.columns import priority


def by_priority(candidates: portsched.Candidates) -> list[int]:
    """The most urgent ship first and, among equals, the earliest end. The lowest score wins."""
    ends = candidates.end.tolist()
    level = max(ends) + 1  # One level of priority outweighs any difference between ends.
    return [priority(ship) * level + end for ship, end in zip(candidates.ships, ends, strict=True)]
