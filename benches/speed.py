"""qsim's speed on one thread, beside other simulators and beside a loop written by hand."""

import gc
import os
import shlex
from collections.abc import Iterator
from importlib import import_module
from importlib.metadata import version
from importlib.util import find_spec

import subject
from subject import NODES, Outcome
from timing import BenchmarkError, Effort, medians, timed

Row = list[str]

PEERS: dict[str, dict[str, float]] = {
    "Ciw": {
        "mm1": 30_000,
        "sharing": 20_000,
        "jackson": 1_500,
        "call_centre": 100,
        "clinic": 30_000,
    },
    "SimPy": {"mm1": 80_000, "jackson": 10_000, "call_centre": 500},
    "Cimba": {"mm1": 10_000_000},
}
"""How long each peer's run of each model is on the model's clock: a second or two of real time."""

LOOP_CUSTOMERS = 10_000_000


def peers(effort: Effort) -> Iterator[Row]:
    """Other simulators: visits a second of processor time"""
    yield ["model", "peer", "qsim", "the peer", "qsim over the peer", "answers apart"]
    for peer, lengths in PEERS.items():
        if find_spec(peer.lower()) is None:
            yield [", ".join(lengths), peer, "", "skipped: not installed", "", ""]
            continue
        for model, until in lengths.items():
            # Under a fifth of the length, the check of the answers would mean little.
            yield against_peer(effort, peer, model, until * max(effort.scale, 0.2))


def against_peer(effort: Effort, peer: str, model: str, until: float) -> Row:
    module = import_module(f"peer_{peer.lower()}")

    def theirs(seed: int) -> Outcome:
        gc.collect()
        outcome: Outcome = module.simulate(model, until, seed)
        return outcome

    pairs = effort.alternate(lambda _: subject.simulate(model, effort.scale), theirs)
    gap = subject.check(peer, model, until, [outcome.answers for _, outcome in pairs])
    our_pace, their_pace, ratio = medians([(a.pace, b.pace) for a, b in pairs])
    paces = [f"{float(f'{pace:.3g}'):,.0f}" for pace in (our_pace, their_pace)]
    return [model, f"{peer} {version(peer)}", *paces, f"{ratio:,.1f}", f"{gap:.1f} s.e."]


def loop(effort: Effort) -> Iterator[Row]:
    """A hand-written M/M/1 loop: processor time"""
    yardstick = shlex.split(os.environ.get("YARDSTICK", ""))
    customers = LOOP_CUSTOMERS if yardstick else effort.of(LOOP_CUSTOMERS)
    command = yardstick or [os.environ["LOOP"], str(customers)]
    check_loop(timed(command).output, customers)
    # A substitute always does the full job, so its time is scaled to qsim's share.
    share = effort.of(LOOP_CUSTOMERS) / customers

    def row(model: str) -> Row:
        pairs = effort.alternate(
            lambda _: subject.simulate(model, effort.scale), lambda _: timed(command)
        )
        ours, theirs, ratio = medians([(a.seconds, b.processor * share) for a, b in pairs])
        visits = pairs[0][0].visits
        return [model, f"{visits:,}", f"{ours:.3f} s", f"{theirs:.3f} s", f"{ratio:.2f}"]

    yield ["model", "visits", "qsim", "the loop on mm1", "qsim over the loop"]
    yield from map(row, NODES)


def check_loop(output: str, customers: int) -> None:
    try:
        sojourn = float(output.split()[-1])
    except (IndexError, ValueError):
        raise BenchmarkError("the loop must end its output with the mean sojourn time") from None
    subject.check("the loop", "mm1", customers / 0.9, [{"counter.sojourn_time.mean": sojourn}])
