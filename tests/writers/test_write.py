"""`write`: never a wrong plan, never half a file, never over the instance."""

import errno
import json
import os
import pickle
import shutil
import stat
import struct
from dataclasses import replace
from pathlib import Path

import pytest
from rule_examples import RULES, plan_of

import portsched
from portsched.formats.csv_form import csv_form
from portsched.writers.plan import json_file as plan_json

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX modes and links")


@pytest.fixture
def plan():
    return plan_of("01", "P1 R1 5 65")


def test_broken_plan_is_refused_unless_allowed(tmp_path):
    broken, path = plan_of("01", "P1 R1 4 64"), tmp_path / "plan.json"
    with pytest.raises(portsched.PlanError, match="rule 6: P1 starts 1 min too early"):
        portsched.write(broken, path)
    assert list(tmp_path.iterdir()) == []
    portsched.write(broken, path, allow_violations=True)
    assert json.loads(path.read_text())["violations"][0]["rule"] == 6


def test_full_disk_leaves_the_old_file_and_nothing_else(tmp_path, plan, monkeypatch):
    def half(plan, path):
        path.write_text("{")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(plan_json, "write", half)
    path = tmp_path / "plan.json"
    path.write_text("old")
    with pytest.raises(portsched.InputError, match=r"plan\.json: cannot be written: the disk is"):
        portsched.write(plan, path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


@posix
def test_new_file_has_ordinary_permissions_and_an_old_one_keeps_its_own(tmp_path, plan):
    path, ordinary = tmp_path / "plan.json", tmp_path / "ordinary"
    ordinary.touch()
    portsched.write(plan, path)
    assert path.stat().st_mode == ordinary.stat().st_mode
    path.chmod(0o660)
    portsched.write(plan, path)
    assert stat.S_IMODE(path.stat().st_mode) == 0o660


@pytest.fixture
def shared(tmp_path, plan):
    """A plan that belongs to a group other than the one that new files get."""
    path = tmp_path / "plan.json"
    portsched.write(plan, path)
    groups = {4321} if os.geteuid() == 0 else set(os.getgroups()) - {path.stat().st_gid}
    if not groups:
        pytest.skip("needs a user with two groups")
    os.chown(path, -1, min(groups))
    path.chmod(0o660)
    return path


@posix
def test_a_replaced_file_keeps_its_group(shared, plan, caplog):
    before = shared.stat()
    portsched.write(plan, shared)
    after = shared.stat()
    assert (after.st_gid, after.st_mode, caplog.messages) == (before.st_gid, before.st_mode, [])
    assert after.st_ino != before.st_ino


def deny(*_):
    raise PermissionError(errno.EACCES, "Permission denied")


@posix
def test_a_group_that_cannot_be_kept_is_a_warning(shared, plan, caplog, monkeypatch):
    monkeypatch.setattr(os, "chown", deny)
    portsched.write(plan, shared)
    assert "a group that you are not in" in caplog.text


def test_a_replaced_file_keeps_its_access_list(tmp_path, plan):
    path, name = tmp_path / "plan.json", "system.posix_acl_access"
    portsched.write(plan, path)
    # The owner and user 4321 may write, the group may read, the mask allows both, others nothing.
    entries = [(1, 6, -1), (2, 6, 4321), (4, 4, -1), (16, 6, -1), (32, 0, -1)]
    listed = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
    try:
        os.setxattr(path, name, listed)
    except (AttributeError, OSError):
        pytest.skip("needs POSIX access lists")
    portsched.write(plan, path)
    assert os.getxattr(path, name) == listed


def test_staging_asks_for_no_private_folder_and_tries_once(tmp_path, plan, monkeypatch):
    """The mode 0o700 is what makes Windows drop the access list of the folder above."""
    modes = []
    monkeypatch.setattr(os, "mkdir", lambda path, mode: modes.append(mode) or deny())
    monkeypatch.setattr(Path, "mkdir", lambda path, mode: os.mkdir(path, mode))  # noqa: PTH102
    with pytest.raises(portsched.InputError, match="permission is denied"):
        portsched.write(plan, tmp_path / "plan.json")
    assert modes == [0o777]


@posix
def test_link_is_written_through(tmp_path, plan):
    (tmp_path / "latest.json").symlink_to("monday.json")
    portsched.write(plan, tmp_path / "latest.json")
    assert (tmp_path / "latest.json").is_symlink()
    assert json.loads((tmp_path / "monday.json").read_text())["figures"]["makespan"] == 65


@posix
@pytest.mark.parametrize("link", [None, Path.symlink_to, Path.hardlink_to])
def test_instance_is_never_overwritten(tmp_path, plan, link):
    path = output = tmp_path / "week.json"
    portsched.write_instance(plan.instance, path)
    before = path.read_bytes()
    if link:
        link(output := tmp_path / "plan.json", path)
    plan = pickle.loads(pickle.dumps(plan_of(portsched.load(path), "P1 R1 5 65")))
    with pytest.raises(portsched.InputError, match="is the instance itself"):
        portsched.write(plan, output)
    assert path.read_bytes() == before


def test_csv_folder_keeps_its_tables_but_can_hold_a_plan(tmp_path):
    folder = shutil.copytree(RULES.parent / "tubarao-ptbr", tmp_path / "week")
    for _ in range(2):
        plan = portsched.solve(portsched.load(folder), method="drc")
        portsched.write(plan, folder / "plan.csv")
    for name in ("Pilhas.csv", "downtime.csv"):
        with pytest.raises(portsched.InputError, match="part of it"):
            portsched.write(plan, folder / name)


def test_an_edited_instance_is_saved_over_its_source_but_its_plan_is_not(tmp_path, plan):
    path = tmp_path / "week.json"
    portsched.write_instance(plan.instance, tmp_path / "first.json")
    shutil.copyfile(tmp_path / "first.json", path)
    edited = replace(portsched.load(path), terminal=portsched.Terminal(name="What if"))
    for _ in ("as loaded", "as saved"):
        with pytest.raises(portsched.InputError, match="holds an instance"):
            portsched.write(plan_of(edited, "P1 R1 5 65"), path)
        portsched.write_instance(edited, path)
    assert portsched.load(path) == edited
    path.write_text("something else")
    portsched.write(plan, path)


def test_the_guard_goes_with_the_instance_and_not_with_the_process(tmp_path, plan):
    path = tmp_path / "week.json"
    portsched.write_instance(plan.instance, path)
    edited = pickle.loads(pickle.dumps(replace(plan.instance, terminal=portsched.Terminal())))
    with pytest.raises(portsched.InputError, match="holds an instance"):
        portsched.write(plan_of(replace(edited), "P1 R1 5 65"), path)
    unrelated = portsched.load(RULES / "01-once-and-whole.toml")
    portsched.write(plan_of(unrelated, "P1 R1 5 65"), path)
    assert json.loads(path.read_text())["figures"]["makespan"] == 65


@pytest.mark.parametrize(
    ("name", "settings", "separator"),
    [
        ("small-port.toml", {}, ","),
        ("small-port.toml", {"decimal": ","}, ";"),
        ("small-port.toml", {"decimal": ".", "separator": "semicolon"}, ";"),
        ("tubarao-ptbr", {}, ";"),
        ("tubarao-ptbr", {"separator": ","}, ","),
    ],
)
def test_a_csv_plan_is_in_the_sites_form_and_reads_back(tmp_path, name, settings, separator):
    settings, path = portsched.Settings(**settings), tmp_path / "plan.csv"
    instance = replace(portsched.load(RULES.parent / name, settings=settings))
    plan = portsched.solve(instance, method="drc", objective="makespan,travel")
    portsched.write(plan, path)
    assert path.read_text(encoding="utf-8-sig").startswith(f"pile{separator}reclaimer{separator}")
    for given in settings, None:
        again = portsched.evaluate(portsched.load_plan(path, instance, settings=given))
        assert (set(again.tasks), again.objective) == (set(plan.tasks), plan.objective)


def test_the_sites_own_files_come_before_custom():
    unset = portsched.Settings()
    assert csv_form(unset, [";", ";", ",", None], ".") == (";", ".")
    assert csv_form(unset, [";"]) == csv_form(portsched.Settings(separator=";")) == (";", ",")
    assert csv_form(unset, [None, "\t"], ",") == (",", ".")
