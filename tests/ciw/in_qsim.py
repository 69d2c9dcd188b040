"""A network goes in; its .qsim text, and the visits that the binary records for it, come out."""

import csv
import subprocess
from collections.abc import Callable, Iterable, Iterator
from math import isinf
from pathlib import Path
from typing import TypeVar

from network import (
    EVERYONE,
    EXIT,
    Crew,
    InTurn,
    Least,
    Network,
    Node,
    Rota,
    Sharing,
    Slots,
    Step,
    node_name,
)
from visits import Journeys, Value

T = TypeVar("T")

SERVER_CHOICES = {
    "highest": "-server.id",
    "least_busy": "server.busy_time",
    "by_customer": "(server.id + customer.id) % 3",
}


class RefusedError(Exception):
    """qsim did not run the model to its end."""


def simulate(binary: str, text: str, folder: Path) -> Journeys:
    records = folder / "records.csv"
    command = [binary, "run", "-", "--threads", "1", "--records", str(records)]
    try:
        done = subprocess.run(command, input=text, capture_output=True, text=True, timeout=60)
    except subprocess.TimeoutExpired as error:
        raise RefusedError(str(error)) from error
    if done.returncode != 0:
        raise RefusedError(f"qsim exited with {done.returncode}:\n{done.stderr}")
    journeys: Journeys = {}
    with records.open(newline="") as file:
        for row in csv.DictReader(file):
            visit = {column: value(cell) for column, cell in row.items()}
            journeys.setdefault(int(row["id_number"]), []).append(visit)
    return journeys


def value(cell: str) -> Value:
    try:
        return float(cell)
    except ValueError:
        return cell or None


def model(network: Network, until: float) -> str:
    lines = []
    if len(network.priorities) > 1:
        lines += [f"class {name} {{ priority = {p} }}" for name, p in network.priorities.items()]
    for node in network.nodes:
        lines += schedule(node)
    lines.append("network generated {")
    if not isinf(network.capacity):
        lines.append(f"  capacity = {network.capacity}")
    for node in network.nodes:
        settings = [*arrivals(node), *staff(node), *waiting(node, network), *serving(node)]
        lines += [f"  node {node_name(node.number)} {{", *(f"    {s}" for s in settings), "  }"]
    lines += ["}", f"run {{ until = {until!r}, replications = 1 }}", ""]
    return "\n".join(lines)


def schedule(node: Node) -> Iterator[str]:
    match node.staff:
        case Rota(ends, values, offset):
            word = "until"
        case Slots(ends, values, offset):
            word = "at"
        case _:
            return
    arms = [f"{word} {end} => {n}" for end, n in zip(ends, values, strict=True)]
    if offset:
        arms.append(f"offset = {offset}")
    yield f"schedule rota{node.number} {{ {', '.join(arms)} }}"


def arrivals(node: Node) -> Iterator[str]:
    for name, stream in node.streams.items():
        yield setting("interarrival", name, cycle(stream.gaps))
        if stream.batches:
            yield setting("arrival_batch", name, cycle(stream.batches))
        if stream.routes:
            *routes, last = (listed(map(step, [node.number, *route])) for route in stream.routes)
            count = len(stream.routes)
            arms = [f"if customer.id % {count} == {i} then {r} else " for i, r in enumerate(routes)]
            yield setting("route", name, "".join(arms) + last)


def staff(node: Node) -> Iterator[str]:
    match node.staff:
        case Crew(servers):
            yield f"servers = {servers}"
        case Rota(shift_end=shift_end):
            yield from (f"servers = rota{node.number}", "handover = replace")
            yield f"shift_end = {shift_end}"
        case Slots(count_busy=count_busy, shift_end=shift_end):
            yield f"slots = rota{node.number}"
            if count_busy:
                yield from ("slots_count_busy = true", f"shift_end = {shift_end}")
        case Sharing(processors, limit):
            yield f"servers = {processors}"
            yield "discipline = sharing" + ("" if isinf(limit) else f"(limit: {limit})")
    if node.server_choice:
        yield f"server_choice = {SERVER_CHOICES[node.server_choice]}"


def waiting(node: Node, network: Network) -> Iterator[str]:
    if node.lifo:
        yield "discipline = lifo"
    if not isinf(node.room):
        holds_the_served = isinstance(node.staff, Rota | Slots)
        room = f"max({node.room} - here.busy, 0)" if holds_the_served else node.room
        yield f"waiting_room = {room}"
    # Only outside arrivals baulk in Ciw.
    outside = "customer.entry_date == t"
    yield from by_class(
        "baulk", node.baulk_at, lambda n: f"if {outside} and here.count >= {n} then 1 else 0"
    )
    yield from by_class("patience", node.patience, cycle)
    if node.renege_to != EXIT:
        yield f"renege_to = {node_name(node.renege_to)}"
    if node.has_queue:
        yield from by_class("change_after", network.changes, lambda change: str(change[0]))
        yield from by_class("change_to", network.changes, lambda change: change[1])


def serving(node: Node) -> Iterator[str]:
    yield from by_class("service", node.service, cycle)
    if node.preempt:
        yield f"preempt = {node.preempt}"
    if node.reroute_to is not None:
        yield f"reroute_to = {node_name(node.reroute_to)}"
    yield from by_class("become", node.become, str)
    yield from by_class("next", node.next, step)


def step(where: Step | InTurn) -> str:
    match where:
        case InTurn(nodes):
            return cycle(map(node_name, nodes))
        case Least(rule, nodes):
            return f"{rule}({listed(map(node_name, nodes))}, ties: first)"
        case int():
            return node_name(where)


def by_class(name: str, values: dict[str, T], write: Callable[[T], str]) -> Iterator[str]:
    return (setting(name, key, write(each)) for key, each in values.items())


def setting(name: str, key: str, text: str) -> str:
    return f"{name} = {text}" if key in (EVERYONE, "customer") else f"{name} for {key} = {text}"


def cycle(items: Iterable[object]) -> str:
    return f"cycle({listed(items)})"


def listed(items: Iterable[object]) -> str:
    return f"[{', '.join(map(str, items))}]"
