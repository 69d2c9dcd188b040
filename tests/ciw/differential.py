"""Runs generated networks in Ciw and in qsim, and compares their records field by field.

A network is compared up to its end, or up to the moment at which Ciw takes a step that is listed
in differences.py. Any mismatch before then is printed with its model, and the exit status is 1.
"""

import argparse
import itertools
import os
import sys
import tempfile
import time
import traceback
from collections import Counter
from dataclasses import dataclass, field
from math import inf
from pathlib import Path

import in_ciw
import in_qsim
from differences import Difference, PartingError
from generate import generate
from network import Network, features
from visits import Journeys, first_mismatch, from_ciw

QUICK_COUNT = 200


@dataclass
class Tally:
    whole: int = 0
    failed: list[int] = field(default_factory=list)
    parted: Counter[Difference] = field(default_factory=Counter)
    had: Counter[str] = field(default_factory=Counter)
    had_whole: Counter[str] = field(default_factory=Counter)
    visits: Counter[str] = field(default_factory=Counter)

    def agreed(self, network: Network, journeys: Journeys, parting: Difference | None) -> None:
        self.had.update(features(network))
        if parting:
            self.parted[parting] += 1
        else:
            self.whole += 1
            self.had_whole.update(features(network))
        for visit in itertools.chain.from_iterable(journeys.values()):
            self.visits["all"] += 1
            self.visits[str(visit["record_type"])] += 1
            self.visits["with an interruption"] += bool(visit.get("interruptions"))
            self.visits["with time blocked"] += bool(visit.get("time_blocked"))
            changed = visit["customer_class"] != visit["original_customer_class"]
            self.visits["with a change of class"] += changed

    def report(self) -> None:
        print(f"{'feature':<36}{'networks':>10}{'to the end':>12}")
        for name, count in sorted(self.had.items()):
            print(f"{name:<36}{count:>10,}{self.had_whole[name]:>12,}")
        print(f"\n{'visits compared':<36}{'records':>10}")
        for name, count in self.visits.most_common():
            print(f"{name:<36}{count:>10,}")
        print(f"\n{'compared up to':<36}{'networks':>10}")
        for difference, count in self.parted.most_common():
            print(f"{difference.name.lower():<36}{count:>10,}  {difference.value}")
        total = self.whole + self.parted.total() + len(self.failed)
        print(
            f"\n{total:,} networks: {self.whole:,} agree to the end, {self.parted.total():,} agree"
            f" up to a known difference, {len(self.failed):,} disagree"
        )
        if self.failed:
            print("seeds that disagree:", *self.failed)


def oracle(network: Network) -> tuple[Journeys, float, Difference | None]:
    """Ciw's visits, the time up to which they hold for qsim, and why that is not the end."""
    simulation = in_ciw.simulation(network)
    try:
        simulation.simulate_until_max_time(network.until)
    except PartingError as parting:
        until = simulation.just_before_now()
        simulation = in_ciw.simulation(network)
        simulation.simulate_until_max_time(until)
        return from_ciw(simulation), until, parting.difference
    return from_ciw(simulation), network.until, None


def compare(seed: int, binary: str, folder: Path, tally: Tally) -> None:
    network = generate(seed)
    until = network.until
    try:
        theirs, until, parting = oracle(network)
        ours = in_qsim.simulate(binary, in_qsim.model(network, until), folder)
        mismatch = first_mismatch(theirs, ours)
    except in_qsim.RefusedError as error:
        mismatch = str(error)
    except (ValueError, AttributeError, IndexError, TypeError):
        mismatch = f"Ciw failed in a way that is not yet known:\n{traceback.format_exc()}"
    if mismatch:
        tally.failed.append(seed)
        print(f"# seed {seed}\n{in_qsim.model(network, until)}\nseed {seed}: {mismatch}\n")
    else:
        tally.agreed(network, theirs, parting)


def main() -> int:
    parser = argparse.ArgumentParser(prog="tests/ciw/run", description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="of the first network (default 0)")
    parser.add_argument("--count", type=int, help=f"how many networks (default {QUICK_COUNT})")
    parser.add_argument("--minutes", type=float, help="go on for this long, or until --count")
    parser.add_argument("--show", action="store_true", help="only print the first network's model")
    flags = parser.parse_args()
    if any(amount is not None and not amount > 0 for amount in (flags.count, flags.minutes)):
        parser.error("--count and --minutes must be above 0")
    if flags.show:
        network = generate(flags.seed)
        print(in_qsim.model(network, network.until), end="")
        return 0

    count = flags.count or (None if flags.minutes else QUICK_COUNT)
    deadline = time.monotonic() + 60 * (flags.minutes or inf)
    tally = Tally()
    with tempfile.TemporaryDirectory() as folder:
        for seed in itertools.islice(itertools.count(flags.seed), count):
            compare(seed, os.environ["QSIM"], Path(folder), tally)
            if time.monotonic() > deadline:
                break
    print(f"seeds {flags.seed} to {seed}\n")
    tally.report()
    return 1 if tally.failed else 0


if __name__ == "__main__":
    sys.exit(main())
