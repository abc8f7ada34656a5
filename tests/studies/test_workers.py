"""Processes and a real Dask cluster on loopback give the results of one thread."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest
from command import EXAMPLES, SMALL, start
from command import portsched as command

import portsched

HARBOUR = EXAMPLES / "harbour.toml"
PLUGIN = """
import dataclasses, os, pathlib, time
import portsched

def prepare(instance):
    ships = [dataclasses.replace(s, pre_load_min=s.extra.get("survey", 0)) for s in instance.ships]
    return dataclasses.replace(instance, ships=ships)

def solve(request):
    print("a word from the plugin")
    if request.earlier and "STALL" in os.environ:
        pathlib.Path(os.environ["STALL"], str(os.getpid())).touch()
        time.sleep(100)
    return portsched.solve(request.instance, method="drc")

@portsched.hookimpl
def portsched_preparers():
    return [portsched.Preparer(name="survey", prepare=prepare)]

@portsched.hookimpl
def portsched_methods():
    return [portsched.Method(name="ours", solve=solve)]
"""


@pytest.fixture
def study(tmp_path):
    (plugin := tmp_path / "ours.py").write_text(PLUGIN)
    (cases := tmp_path / "cases.toml").write_text("[[case]]\nset.ships.SH01.extra.survey = 500")
    return "compare", SMALL, "--cases", cases, "--plugin", plugin, "--method", "ours", "--no-keep"


def test_processes_load_the_plugin_files_and_preparers_see_the_edits(study):
    out, _ = start(*study, "--json", "--workers", 2).communicate()
    base, case = json.loads(out)["cases"]
    assert case["figures"]["makespan"] > 500 > base["figures"]["makespan"]
    assert json.loads(out) == json.loads(command(*study, "--json", "--workers", 1).out)


@pytest.mark.skipif(os.name != "posix", reason="sends Ctrl-C to a process group")
def test_ctrl_c_stops_the_workers_too(study, tmp_path):
    (marks := tmp_path / "marks").mkdir()
    process = start(*study, "--workers", 2, env={"STALL": str(marks)}, start_new_session=True)
    while process.poll() is None and not any(marks.iterdir()):
        time.sleep(0.05)
    os.killpg(process.pid, signal.SIGINT)
    _, err = process.communicate(timeout=60)  # The pipes close only when every worker has ended.
    assert process.returncode == 130
    assert b"Traceback" not in err


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    folder = tmp_path_factory.mktemp("dask")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "processes": False}
    with distributed.LocalCluster(
        n_workers=0, protocol="tcp://", scheduler_kwargs={"dashboard": False}, **local
    ) as scheduler:
        address = scheduler.scheduler_address
        worker = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny"]
        worker += ["--host", "127.0.0.1", "--nthreads", "1", "--no-dashboard"]
        worker += ["--dashboard-address", "127.0.0.1:0", "--local-directory", str(folder)]
        workers = [subprocess.Popen(worker, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            with distributed.Client(address, set_as_default=False) as client:
                client.wait_for_workers(2, timeout=100)
            yield address, workers
        finally:
            for process in workers:
                process.kill()
                process.wait()


def test_a_worker_without_the_plugin_is_a_clear_error(cluster, study):
    result = command(*study, "--cluster", cluster[0])
    assert result.status == 2
    assert "ours.py is " in result.err and "and missing on a worker" in result.err


def test_a_worker_of_another_version_is_a_clear_error(cluster, monkeypatch):
    monkeypatch.setattr("portsched.studies.comparison.workers._own_version", lambda: "9.0")
    with pytest.raises(portsched.InputError, match=r"portsched is 9\.0 here and 0\."):
        portsched.compare(SMALL, bottlenecks=True, cluster=cluster[0], keep=False)


def test_a_cluster_that_loses_a_worker_gives_the_local_results(cluster):
    address, (victim, _) = cluster

    def kill(stage, done, total):
        if 1 <= done < total:
            victim.kill()

    study = {"bottlenecks": True, "keep": False}
    remote = portsched.compare(SMALL, cluster=address, progress=kill, **study)
    assert victim.wait(10) != 0
    assert remote == portsched.compare(SMALL, workers=3, **study)
