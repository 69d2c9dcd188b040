"""What everyday jobs cost, start to finish. Their inputs are generated in a scratch folder."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from random import Random
from statistics import median

from subject import HERE, command, qsim
from timing import Effort, can_measure_memory, peak_mib, timed

CLINIC = HERE.parent / "examples" / "clinic.qsim"

REPLAY = """\
let durations = csv("trace.csv", column: "duration")
network replay {
  node desk {
    arrival_times = csv("trace.csv", column: "arrival")
    service = durations[customer.row]
  }
}
run { until = inf, replications = 1 }
"""


def jobs(effort: Effort) -> Iterator[list[str]]:
    """Everyday jobs"""
    yield ["job", "wall clock", "processor time", "peak memory"]
    with tempfile.TemporaryDirectory() as folder:
        for title, job in commands(effort, Path(folder)):
            runs = [timed(job) for _ in range(effort.repeats)]
            wall, processor = median(r.wall for r in runs), median(r.processor for r in runs)
            memory = f"{peak_mib(job):.1f} MiB" if can_measure_memory() else "needs GNU time"
            yield [title, f"{wall:.3f} s", f"{processor:.3f} s", memory]


def commands(effort: Effort, folder: Path) -> Iterator[tuple[str, list[str]]]:
    yield "start-up: check examples/clinic.qsim", qsim("check", CLINIC)
    yield "run examples/clinic.qsim, all cores", qsim("run", CLINIC)

    points = effort.of(100)
    sweep = qsim("sweep", CLINIC, "--vary", f"nurses=3..{points + 2}", "--replications", 20)
    yield f"sweep it over {points} points by 20 replications, all cores", sweep

    count = effort.of(100_000)
    short = command("mm1", 1, "--customers", 100, "--replications", count)
    yield f"mm1, {count:,} replications of 100 visits, one thread", short

    rows = effort.of(1_000_000)
    plain = command("mm1", 1, "--customers", rows)
    yield f"mm1, {rows:,} visits", plain
    yield "the same with --records", [*plain, "--records", str(folder / "records.csv")]

    for nodes in (effort.of(1000), effort.of(10_000)):
        yield f"check {nodes:,} written-out nodes", qsim("check", write_ring(folder, nodes))

    replay = write_trace(folder, rows)
    yield f"load a CSV trace of {rows:,} rows and two columns", qsim("check", replay)
    yield "load it and replay it", qsim("run", replay)


def write_ring(folder: Path, count: int) -> Path:
    """Each node feeds two others, so the traffic equations have loops to solve."""
    nodes = (
        f"  node n{i} {{\n    arrival_rate = 0.1\n    service = exponential(mean: 1)\n"
        f"    next = random {{ 0.5 => n{(i + 1) % count}, 0.3 => n{(i + 7) % count},"
        " else => exit }\n  }\n"
        for i in range(count)
    )
    path = folder / f"ring{count}.qsim"
    path.write_text(f"network ring {{\n{''.join(nodes)}}}\nrun {{ until = 100 }}\n")
    return path


def write_trace(folder: Path, rows: int) -> Path:
    random, date = Random(0), 0.0
    with (folder / "trace.csv").open("w") as file:
        file.write("arrival,duration\n")
        for _ in range(rows):
            date += random.expovariate(0.9)
            file.write(f"{date:.4f},{random.expovariate(1):.4f}\n")
    path = folder / "replay.qsim"
    path.write_text(REPLAY)
    return path
