"""Messages keep their code and values, and notes go to the call that they belong to."""

import pickle
from concurrent.futures import ThreadPoolExecutor

from portsched import InputError, Problem
from portsched.language import Message, first_few, notes, say


def test_a_message_is_its_english_text_and_survives_pickling():
    message = pickle.loads(pickle.dumps(Message("common.row", row=7)))
    assert (message, message.code, message.values) == ("row 7", "common.row", {"row": 7})


def test_an_error_keeps_the_codes_of_its_problems():
    text = str(InputError(Problem(message=Message("common.row", row=1), file="a.csv", row=2)))
    assert text == "a.csv, row 2: row 1"
    assert text.values["lines"][0].values["message"].code == "common.row"


def test_braces_in_a_name_stay_text():
    assert say("common.column", column="{column}") == "column {column}"


def test_a_long_list_is_cut_and_counted():
    assert first_few(list("abcd"), 2) == "a, b and 2 more"


def test_a_listener_hears_its_own_thread_and_the_logger_hears_all(caplog):
    heard = []
    with notes.listening(heard.append), ThreadPoolExecutor(1) as pool:
        notes.warn("mine")
        pool.submit(notes.warn, "another call's").result()
    assert [note.text for note in heard] == ["mine"]
    assert caplog.messages == ["mine", "another call's"]
