"""The parsers read what people write, and any input gives a result or our own error."""

import io
import zipfile
from contextlib import suppress
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from portsched import InputError, load, write_instance
from portsched.formats import dates, numbers
from portsched.formats.text import clean, join_steps, split_steps
from portsched.readers.instance.starter import starter_instance
from portsched.readers.tables.times import parse_time

STARTER = starter_instance()
PIECES = [
    *"0123456789.,;:/-+ eET'\"\n\t\0=#[]{}()<>é²٣",
    "2020",
    "31",
    "Apr",
    "pm",
    "and",
    "kt",
    "nan",
]
typed = st.lists(st.sampled_from([*PIECES, "9" * 400, "1e999"]), max_size=12).map("".join)
ids = st.text('Ae1,;+" -', min_size=1, max_size=6).map(clean).filter(bool)


@given(st.integers(0, 10**9), st.integers(0, 999), st.sampled_from([".,", ",.", ", ", ".'"]))
def test_a_number_is_read_under_its_own_mark(whole, thousandths, marks):
    text = f"{whole:,}".replace(",", marks[1]) + f"{marks[0]}{thousandths:03}"
    assert numbers.readings(text)[marks[0]] == float(f"{whole}.{thousandths:03}")


@given(st.floats(0, 1e12) | st.integers(0, 10**6).map(lambda n: n / 1000), st.sampled_from(".,"))
def test_a_written_number_has_one_reading(number, mark):
    assert set(numbers.readings(numbers.number_text(number, mark)).values()) == {number}


@given(
    st.datetimes(datetime(2000, 1, 1), datetime(2099, 1, 1)),
    st.sampled_from(
        [
            ("%Y-%m-%dT%H:%M", dates.ANY_ORDER),
            ("%a %d %b %Y %H:%M:00", dates.ANY_ORDER),
            ("%B %d, %Y %I:%M %p", dates.ANY_ORDER),
            ("%d/%m/%Y %H:%M", "dmy"),
            ("%d.%m.%y %Hh%M", "dmy"),
            ("%m/%d/%Y %I:%M%p", "mdy"),
        ]
    ),
)
def test_a_date_is_read_under_its_own_order(time, form):
    assert dates.readings(time.strftime(form[0]))[form[1]] == time.replace(second=0, microsecond=0)


@settings(max_examples=50)
@given(st.lists(st.lists(ids, min_size=1, max_size=2), max_size=3))
def test_a_written_list_is_read_back(steps):
    assert split_steps(join_steps(steps), lambda id: False) == steps


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("D e E", "D E"),
        ("E e F", "E F"),
        ("E E F", "E F"),
        ("D E F", "D E F"),
        ("D, E, and F", "D E F"),
    ],
)
def test_yard_e_is_not_taken_for_the_portuguese_and(text, expected):
    steps = split_steps(text, {"D", "E", "F"}.__contains__)
    assert list(dict.fromkeys(id for (id,) in steps)) == expected.split()


@settings(max_examples=400)
@given(typed)
def test_any_text_gives_a_result_or_an_input_error(text):
    assert all(id for step in split_steps(text, lambda id: False) for id in step)
    with suppress(InputError):
        assert isinstance(parse_time(text, STARTER), int)


@pytest.fixture(scope="module")
def forms(tmp_path_factory):
    folder = tmp_path_factory.mktemp("forms")
    for name in ("week.toml", "week.json", "week.xlsx", "week"):
        write_instance(STARTER, folder / name)
    return folder


def _mutated(data, content):
    for _ in range(data.draw(st.integers(1, 3))):
        place = data.draw(st.randoms(use_true_random=False)).randrange(len(content) + 1)
        cut = data.draw(st.sampled_from([0, 1, 2, 5, 40, 10**6]))
        new = data.draw(typed.map(str.encode) | st.binary(max_size=3))
        content = content[:place] + new + content[place + cut :]
    return content


def _with_a_mutated_part(data, content):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(result, "w") as target:
        part = data.draw(st.sampled_from(source.namelist()))
        for name in source.namelist():
            target.writestr(
                name, _mutated(data, source.read(name)) if name == part else source.read(name)
            )
    return result.getvalue()


@pytest.mark.parametrize(
    ("pattern", "mutate"),
    [
        ("week.toml", _mutated),
        ("week.json", _mutated),
        ("week/*.csv", _mutated),
        ("week.xlsx", _mutated),
        ("week.xlsx", _with_a_mutated_part),
    ],
)
@settings(max_examples=40)
@given(data=st.data())
def test_a_mutated_file_gives_an_instance_or_an_input_error(forms, pattern, mutate, data):
    path = data.draw(st.sampled_from(sorted(forms.glob(pattern))))
    original = path.read_bytes()
    path.write_bytes(mutate(data, original))
    try:
        assert load(forms / pattern.split("/")[0]).terminal
    except InputError as error:
        assert error.problems and all(problem.file for problem in error.problems)
    finally:
        path.write_bytes(original)
