"""What `solve` says of its arguments."""

from dataclasses import replace

import pytest
from rule_examples import example

import portsched


@pytest.mark.parametrize(
    ("terms", "objective", "words"),
    [
        ({"demurrage_per_day": 900}, "demurrage", ["no ship has a due time"]),
        ({}, "makespan,demurrage", ["no ship has a due time"]),
        ({"due": 10}, "demurrage", ["fill in demurrage_per_day"]),
        ({"due": 10, "demurrage_per_day": 900}, "demurrage", []),
        ({"laytime_t_day": 9000, "demurrage_per_day": 900}, "demurrage", []),
        ({}, "makespan", []),
    ],
)
def test_demurrage_that_no_ship_can_owe_gets_a_warning(caplog, terms, objective, words):
    first, second = example("13").ships
    instance = replace(example("13"), ships=[replace(first, **terms), second])
    caplog.clear()
    portsched.solve(instance, method="drc", objective=objective)
    assert all(word in text for word, text in zip(words, caplog.messages, strict=True))
