import signal

from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A background job inherits an ignored Ctrl-C, and would hand that on to the processes of the tests.
signal.signal(signal.SIGINT, signal.default_int_handler)
