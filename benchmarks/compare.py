"""Times one what-if study on one worker and on two, locally and on a Dask cluster on loopback.

python benchmarks/compare.py [INSTANCE] [--cases N] [--where local|cluster]
"""

import argparse
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from time import perf_counter

import portsched

DAY = 1440


def outages(base, count):
    """Each machine in turn is out for a day, one day after another."""
    for number in range(count):
        machine, start = base.reclaimers[number % len(base.reclaimers)], number * DAY
        outage = portsched.Downtime(resource=machine.id, start=start, end=start + DAY)
        yield replace(base, downtime=[*base.downtime, outage])


@contextmanager
def local(workers):
    yield {"workers": workers, "processes": True}


@contextmanager
def cluster(workers):
    from distributed import LocalCluster

    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=workers, threads_per_worker=1, **loopback) as started:
        yield {"cluster": started.scheduler_address}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "instance", nargs="?", default=Path(__file__).parent / "harbours/port-60.toml"
    )
    parser.add_argument("--cases", type=int, default=23)
    parser.add_argument("--where", choices=["local", "cluster"])
    arguments = parser.parse_args()
    base = portsched.load(arguments.instance)
    cases = list(outages(base, arguments.cases))
    for place in (place for place in (local, cluster) if arguments.where in (None, place.__name__)):
        seconds, studies = [], []
        for workers in 1, 2:
            with place(workers) as options:
                began = perf_counter()
                studies.append(portsched.compare(base, cases, keep=False, **options))
                seconds.append(perf_counter() - began)
        print(
            f"{place.__name__}, {len(cases)} cases: {seconds[0]:.1f} s on one worker, "
            f"{seconds[1]:.1f} s on two, {seconds[0] / seconds[1]:.2f} times as fast; "
            f"{'the same' if studies[0] == studies[1] else 'DIFFERENT'} results"
        )


if __name__ == "__main__":
    main()
