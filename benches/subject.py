"""How qsim is run on the benchmark's models, and how a peer's answers are held against its own."""

import json
import os
from dataclasses import dataclass
from math import sqrt
from pathlib import Path
from statistics import fmean
from typing import Any

from timing import BenchmarkError, timed

HERE = Path(__file__).resolve().parent

NODES = {
    "mm1": ["counter"],
    "sharing": ["processor"],
    "jackson": ["machine"],
    "call_centre": ["phones"],
    "clinic": ["nurse", "doctor", "x_ray"],
}
"""Each model in models/, with its nodes."""

REFERENCE_RUNS = 60
REFERENCE_T = 2.001
"""Student's t for a 95% interval from that many runs."""
LONGEST_REFERENCE = 100_000.0
STANDARD_ERRORS = 4.5
"""Wide enough that chance alone all but never fails one of the few dozen checks."""


@dataclass(frozen=True)
class Outcome:
    seconds: float
    """Of processor time."""
    visits: int
    answers: dict[str, float]
    """By the names of qsim's results."""

    @property
    def pace(self) -> float:
        return self.visits / self.seconds


def qsim(*arguments: object) -> list[str]:
    return [os.environ["QSIM"], *map(str, arguments)]


def command(model: str, scale: float, *flags: object, threads: int = 1) -> list[str]:
    path = HERE / "models" / f"{model}.qsim"
    fixed = ("--set", f"scale={scale}", "--threads", threads, "--format", "json")
    return qsim("run", path, *fixed, *flags)


def simulate(model: str, scale: float) -> Outcome:
    """The time is the whole process's, from reading the model to printing the results."""
    run = timed(command(model, scale))
    results = json.loads(run.output)["results"]
    visits = sum(
        results[f"{node}.arrived"]["value"] - results[f"{node}.unfinished"]["value"]
        for node in NODES[model]
    )
    return Outcome(run.processor, round(visits), {})


def check(peer: str, model: str, until: float, runs: list[dict[str, float]]) -> float:
    """The widest gap, in standard errors, between qsim's answers and those of a peer's runs.

    qsim runs for as long as the peer did, so that both carry the same bias from starting empty,
    unless that is long enough for the bias not to matter.
    """
    length = min(until, LONGEST_REFERENCE)
    flags = ("--until", length, "--replications", REFERENCE_RUNS)
    results: dict[str, Any] = json.loads(timed(command(model, 1, *flags)).output)["results"]
    widest = 0.0
    for name in runs[0]:
        theirs, ours = fmean(run[name] for run in runs), results[name]["value"]
        our_error = (results[name]["high"] - ours) / REFERENCE_T
        their_error = our_error * sqrt(REFERENCE_RUNS * length / (len(runs) * until))
        gap = abs(theirs - ours) / sqrt(our_error**2 + their_error**2)
        if not gap <= STANDARD_ERRORS:
            raise BenchmarkError(
                f"{model}: {name} is {theirs:.5g} in {peer} and {ours:.5g} in qsim,"
                f" {gap:.1f} standard errors apart"
            )
        widest = max(widest, gap)
    return widest


def answers(node: str, served: int, total_sojourn: float, until: float) -> dict[str, float]:
    """What every peer reports of a node."""
    return {
        f"{node}.throughput": served / until,
        f"{node}.sojourn_time.mean": total_sojourn / served,
    }
