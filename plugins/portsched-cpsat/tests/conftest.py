import signal
from dataclasses import replace
from pathlib import Path

import pytest

import portsched

# A background job inherits an ignored Ctrl-C, and would hand that on to the processes of the tests.
signal.signal(signal.SIGINT, signal.default_int_handler)

portsched.load_plugin(Path(__file__).with_name("site_costs.py"))


@pytest.fixture
def alone(monkeypatch):
    """`exact` from DRC's plan and with no bound, so that the result is CP-SAT's own work."""
    solve = portsched.solve

    def unbounded_drc(instance, **options):
        plan = solve(instance, **{**options, "method": "drc"})
        return replace(plan, lower_bound=None)

    def alone(instance, **options):
        with monkeypatch.context() as patch:
            patch.setattr(portsched, "solve", unbounded_drc)
            return solve(instance, method="exact", **options)

    return alone
