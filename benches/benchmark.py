"""Times qsim, and prints the figures as Markdown tables.

Each figure is the median of five runs, and each ratio that of five alternating pairs. A peer whose
answers are not qsim's, within statistical error, stops the benchmark with exit status 1.

QSIM names the binary to time. YARDSTICK="command arguments" replaces the hand-written loop: it must
serve ten million M/M/1 customers at load 0.9, and end its output with their mean sojourn time.
"""

import argparse
import os
import platform
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from growth import growth
from jobs import jobs
from speed import loop, peers
from subject import qsim
from timing import BenchmarkError, Effort, timed

Section = Callable[[Effort], Iterator[list[str]]]
"""Its docstring is its heading. It yields the names of its columns, and then its rows."""

SECTIONS: dict[str, Section] = {each.__name__: each for each in (peers, loop, growth, jobs)}
FULL = Effort(scale=1, repeats=5)
QUICK = Effort(scale=0.02, repeats=1)


def show(section: Section, effort: Effort) -> None:
    print(f"\n## {section.__doc__}\n")
    for number, row in enumerate(section(effort)):
        print(f"| {' | '.join(row)} |", flush=True)
        if number == 0:
            print("|---" + "|--:" * (len(row) - 1) + "|")


def processor() -> str:
    described = Path("/proc/cpuinfo")
    lines = described.read_text().splitlines() if described.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="benches/run", description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--only", choices=SECTIONS, action="append", help="may be repeated")
    parser.add_argument("--quick", action="store_true", help="small jobs, once, to see it works")
    flags = parser.parse_args()
    try:
        print(
            f"{timed(qsim('--version')).output.strip()} on {processor()}, {os.cpu_count()} cores,"
            f" {platform.system()}, with Python {platform.python_version()}."
        )
        if flags.quick:
            print("A quick run: its figures are not to be quoted.")
        for name in flags.only or SECTIONS:
            show(SECTIONS[name], QUICK if flags.quick else FULL)
    except BenchmarkError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
