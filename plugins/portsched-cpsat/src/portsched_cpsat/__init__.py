"""`--method exact`: proves the best plan, or improves the search's, with OR-Tools CP-SAT."""

from __future__ import annotations

from collections.abc import Iterator

import portsched


@portsched.hookimpl
def portsched_methods() -> Iterator[portsched.Method]:
    yield portsched.Method("exact", _solve)


def _solve(request: portsched.Request) -> portsched.Plan:
    # Every run of portsched imports this module, and only this method needs the rest.
    from portsched_cpsat._method import solve

    return solve(request)
