"""Building many tasks leaves the process as it was."""

import gc

import pytest

from portsched.model.task import in_bulk


@pytest.mark.parametrize("enabled", [True, False])
def test_the_collector_is_left_as_it_was_found_even_after_an_error(enabled):
    def work():
        with in_bulk(100_000):
            assert not gc.isenabled()
            raise KeyboardInterrupt

    (gc.enable if enabled else gc.disable)()
    try:
        with pytest.raises(KeyboardInterrupt):
            work()
        assert gc.isenabled() == enabled
    finally:
        gc.enable()
