import pytest

import portsched


@pytest.fixture
def alone(monkeypatch):
    """`exact` from DRC's plan and with no bound, so that the result is CP-SAT's own work."""
    solve = portsched.solve

    def unbounded_drc(instance, **options):
        plan = solve(instance, **{**options, "method": "drc"})
        return portsched.Plan(
            instance=instance, tasks=plan.tasks, objective=plan.objective, earlier=plan.earlier
        )

    def alone(instance, **options):
        with monkeypatch.context() as patch:
            patch.setattr(portsched, "solve", unbounded_drc)
            return solve(instance, method="exact", **options)

    return alone
