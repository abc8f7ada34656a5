"""The seam: what one session hears and guards is its own."""

import logging
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from command import SMALL, TUBARAO

import portsched
from portsched._registry import registry
from portsched.language import notes
from portsched.session import Session


@pytest.fixture
def chatty(tmp_path):
    """A plugin with a method that waits for its twin, and then speaks in both ways."""
    path = tmp_path / "chatty.py"
    path.write_text(
        "import logging, portsched\n"
        "from portsched.language import notes\n"
        "def solve(request):\n"
        "    request.progress(None)\n"
        "    notes.note(f'note {request.seed}')\n"
        "    logging.getLogger('portsched').warning('warning %d', request.seed)\n"
        "    request.progress(None)\n"
        "    return portsched.solve(request.instance, method='drc')\n"
        "@portsched.hookimpl\n"
        "def portsched_methods():\n"
        "    yield portsched.Method('chatty', solve)\n"
    )
    registry.cache_clear()
    yield path
    registry.cache_clear()


def test_two_sessions_at_once_hear_only_their_own_notes_and_the_logger_all(chatty, caplog):
    caplog.set_level(logging.INFO, "portsched")
    both, instance = Barrier(2, timeout=30), portsched.load(SMALL)
    sessions = {seed: Session(plugins=[chatty]) for seed in (1, 2)}

    def work(seed):
        sessions[seed].solve(instance, method="chatty", seed=seed, progress=lambda _: both.wait())
        return [(note.level, note.text) for note in sessions[seed].notes]

    caplog.clear()
    with ThreadPoolExecutor(2) as pool:
        heard = list(pool.map(work, sessions))
    assert heard == [[("note", f"note {n}"), ("warning", f"warning {n}")] for n in (1, 2)]
    assert sorted(caplog.messages) == ["note 1", "note 2", "warning 1", "warning 2"]
    notes.warn("outside")
    assert [len(session.notes) for session in sessions.values()] == [2, 2]


def test_a_week_from_opening_to_replanning(tmp_path):
    (tmp_path / "site.toml").write_text('[defaults]\nmethod = "drc"\n')
    session, file = Session(tmp_path / "site.toml", date_order="dmy"), tmp_path / "plan.json"
    instance = session.open(TUBARAO)
    session.write(session.solve(instance, method=None), file)
    assert session.check(instance, file).makespan == 18_454
    again = session.solve(instance, file, now=session.minute("21/04/2020 06:00", instance))
    assert (again.now, again.method, again.violations) == (6120, "drc", ())
