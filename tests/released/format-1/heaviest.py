import portsched


@portsched.hookimpl
def portsched_criteria():
    yield portsched.Criterion("heaviest", lambda candidates: -candidates.tonnes)
