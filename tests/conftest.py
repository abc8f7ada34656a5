import os
import shutil
import signal

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# Many tests start the command, which would otherwise compile all of its modules every time.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

# A background job inherits an ignored Ctrl-C, and would hand that on to the processes of the tests.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        program = None
    if program is None:
        give_up = pytest.fail if os.environ.get("PORTSCHED_REQUIRE_BROWSER") == "1" else pytest.skip
        give_up("these tests need Playwright, and chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)
