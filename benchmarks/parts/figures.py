"""Summaries, and the use that a set of processes makes of the machine."""

import argparse
import contextlib
import math
import os
import platform
import time
import timeit

import psutil


def options(description):
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "--postgres", metavar="URL", default="", help="a server on which a database may be created"
    )
    return parser


def stack_name(url):
    return "PostgreSQL with Redis" if url else "SQLite with the embedded Valkey"


def heading(text):
    print(f"\n## {text} ({os.cpu_count()} cores, Python {platform.python_version()})", flush=True)


def percentile(values, share):
    """The nearest rank."""
    return sorted(values)[max(math.ceil(share * len(values)) - 1, 0)] if values else math.nan


def spread(seconds):
    cuts = {"median": 0.5, "p99": 0.99, "max": 1}
    shown = ", ".join(f"{name} {percentile(seconds, share) * 1000:.1f}" for name, share in cuts.items())
    return f"{shown} ms (n={len(seconds)})"


def family(pids):
    parents = [psutil.Process(pid) for pid in pids if pid]
    return [*parents, *(child for parent in parents for child in parent.children(recursive=True))]


def total(processes, measure):
    found = 0
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            found += measure(process)
    return found


def cpu_seconds(processes):
    return total(processes, lambda process: sum(process.cpu_times()[:2]))


def megabytes(processes):
    return total(processes, lambda process: process.memory_info().rss) / 1e6


def pace():
    """The CPU milliseconds of a fixed loop. A shared core can slow down with nothing counted as stolen."""
    tries = timeit.repeat("sum(n * n for n in range(300_000))", timer=time.thread_time, number=1, repeat=5)
    return 1000 * sorted(tries)[2]


class Stolen:
    """The share of all cores' time, since this was made, that a virtual machine's host gave to others."""

    def __init__(self):
        self._pace, self._before = pace(), psutil.cpu_times()

    def __str__(self):
        now = psutil.cpu_times()
        stolen = getattr(now, "steal", 0) - getattr(self._before, "steal", 0)
        share = stolen / (sum(now) - sum(self._before))
        return f"{share:.0%} stolen by the host; pace {self._pace:.0f} ms, then {pace():.0f}"
