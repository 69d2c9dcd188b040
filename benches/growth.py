"""How qsim's time and memory grow when one thing is made larger and the visits stay the same."""

from collections.abc import Callable, Iterator

from subject import command
from timing import Effort, can_measure_memory, medians, peak_mib, timed

SIZES = [
    ("jackson", "nodes", 1000, 10),
    ("call_centre", "agents", 10_000, 100),
    ("sharing", "load", 0.99, 0.9),
]


def growth(effort: Effort) -> Iterator[list[str]]:
    """Growth"""

    def row(
        title: str, measure: Callable[[list[str]], float], unit: str, a: list[str], b: list[str]
    ) -> list[str]:
        first, second, ratio = medians(effort.alternate(lambda _: measure(a), lambda _: measure(b)))
        return [title, f"{first:.3g} {unit}", f"{second:.3g} {unit}", f"{ratio:.2f}"]

    yield ["comparison", "first", "second", "ratio"]
    for model, name, large, small in SIZES:
        a, b = (command(model, effort.scale, "--set", f"{name}={n}") for n in (large, small))
        title = f"{model}, {name} {large:,} over {small:,}: processor time"
        yield row(title, lambda run: timed(run).processor, "s", a, b)

    a, b = (command("mm1", effort.scale / 5, "--replications", 16, threads=n) for n in (2, 1))
    title = "mm1, 16 replications on two threads over one: wall clock"
    yield row(title, lambda run: timed(run).wall, "s", a, b)

    title = f"mm1, {effort.of(10**7):,} visits over {effort.of(10**6):,}: peak memory"
    if can_measure_memory():
        a, b = command("mm1", effort.scale), command("mm1", effort.scale / 10)
        yield row(title, peak_mib, "MiB", a, b)
    else:
        yield [title, "", "", "skipped: needs GNU time"]
