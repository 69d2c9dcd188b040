"""Commands go in; their times, their peak memory and medians of alternating pairs come out."""

import resource
import shlex
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import median
from typing import TypeVar

A = TypeVar("A")
B = TypeVar("B")

GNU_TIME = "/usr/bin/time"


class BenchmarkError(Exception):
    """A figure could not be taken, or would be of the wrong work."""


@dataclass(frozen=True)
class Effort:
    scale: float
    """The share of each full-size job that is done."""
    repeats: int

    def of(self, full_size: int) -> int:
        return max(round(full_size * self.scale), 1)

    def alternate(self, a: Callable[[int], A], b: Callable[[int], B]) -> list[tuple[A, B]]:
        """Taken in turns, so that a change in the machine's load falls on both alike."""
        return [(a(turn), b(turn)) for turn in range(self.repeats)]


@dataclass(frozen=True)
class Timed:
    processor: float
    wall: float
    output: str


def timed(command: Sequence[str]) -> Timed:
    processor, wall = children_time(), time.perf_counter()
    try:
        done = subprocess.run(command, capture_output=True, text=True)
    except OSError as error:
        raise BenchmarkError(f"cannot run {shlex.join(command)}: {error.strerror}") from error
    wall = time.perf_counter() - wall
    if done.returncode != 0:
        raise BenchmarkError(f"{shlex.join(command)} exited with {done.returncode}:\n{done.stderr}")
    return Timed(children_time() - processor, wall, done.stdout)


def children_time() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def medians(pairs: Sequence[tuple[float, float]]) -> tuple[float, float, float]:
    """Of the first figures, of the second, and of each pair's first over its second."""
    firsts, seconds = zip(*pairs, strict=True)
    return median(firsts), median(seconds), median(a / b for a, b in pairs)


def peak_mib(command: Sequence[str]) -> float:
    """Through GNU time: a child of this process would be charged with Python's own memory."""
    with tempfile.NamedTemporaryFile() as report:
        timed([GNU_TIME, "--format=%M", f"--output={report.name}", *command])
        return int(Path(report.name).read_text()) / 1024


@cache
def can_measure_memory() -> bool:
    try:
        return peak_mib(["true"]) > 0
    except BenchmarkError:
        return False
