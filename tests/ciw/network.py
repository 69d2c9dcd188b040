"""A network in terms that belong to neither simulator.

Nothing in it is random: every duration is a list that both simulators go round in order, and
every choice follows from the state. Nodes are numbered from 1, as in Ciw.
"""

from dataclasses import dataclass, field
from math import inf, isinf
from typing import TypeVar

EXIT = -1
"""Ciw's number for the way out."""

EVERYONE = ""
"""In a setting kept by class, the key that serves each class without one of its own."""

T = TypeVar("T")


def for_class(setting: dict[str, T], name: str) -> T | None:
    return setting.get(name, setting.get(EVERYONE))


def node_name(number: int) -> str:
    return "exit" if number == EXIT else f"n{number}"


@dataclass
class Crew:
    servers: float


@dataclass
class Rota:
    ends: list[float]
    servers: list[int]
    offset: float
    shift_end: str


@dataclass
class Slots:
    dates: list[float]
    sizes: list[int]
    offset: float
    count_busy: bool
    shift_end: str


@dataclass
class Sharing:
    processors: int
    limit: float


Staff = Crew | Rota | Slots | Sharing


@dataclass
class InTurn:
    nodes: list[int]


@dataclass
class Least:
    """The first of the nodes with the fewest waiting, or the fewest present."""

    rule: str
    nodes: list[int]


Step = int | Least


@dataclass
class Stream:
    gaps: list[float]
    batches: list[int] | None = None
    routes: list[list[Step]] | None = None
    """The steps after the first node, chosen by the customer's id modulo their number."""


@dataclass
class Node:
    number: int
    staff: Staff
    streams: dict[str, Stream] = field(default_factory=dict)
    service: dict[str, list[float]] = field(default_factory=dict)
    next: dict[str, InTurn | Least] = field(default_factory=dict)
    lifo: bool = False
    preempt: str | None = None
    server_choice: str | None = None
    room: float = inf
    """Ciw's `queue_capacities`."""
    baulk_at: dict[str, int] = field(default_factory=dict)
    patience: dict[str, list[float]] = field(default_factory=dict)
    renege_to: int = EXIT
    reroute_to: int | None = None
    become: dict[str, str] = field(default_factory=dict)

    @property
    def has_queue(self) -> bool:
        """Whether anyone can wait here for a server, and so renege or change class in Ciw."""
        if isinstance(self.staff, Crew):
            return not isinf(self.staff.servers)
        return not isinstance(self.staff, Sharing)

    @property
    def reroutes(self) -> bool:
        at_shift_end = isinstance(self.staff, Rota) and self.staff.shift_end == "reroute"
        return at_shift_end or self.preempt == "reroute"


@dataclass
class Network:
    nodes: list[Node]
    priorities: dict[str, int]
    """Every class, with its priority. A lone class is called `customer`."""
    changes: dict[str, tuple[float, str]]
    """How long a class waits before it becomes another, and which."""
    capacity: float
    until: float


def features(network: Network) -> set[str]:
    """What the network uses, for the test's report."""
    used = {
        "classes": len(network.priorities) > 1,
        "priorities": len(set(network.priorities.values())) > 1,
        "class change while waiting": bool(network.changes),
        "system capacity": not isinf(network.capacity),
    }
    found = {name for name, present in used.items() if present}
    return found.union(*map(node_features, network.nodes))


def node_features(node: Node) -> set[str]:
    streams = node.streams.values()
    steps = [step for stream in streams for route in stream.routes or [] for step in route]
    used = {
        staff_feature(node.staff): True,
        "batches": any(stream.batches for stream in streams),
        "routes": any(stream.routes for stream in streams),
        "lifo": node.lifo,
        f"pre-emption: {node.preempt}": node.preempt is not None,
        "server choice": node.server_choice is not None,
        "waiting room and blocking": not isinf(node.room),
        "baulking": bool(node.baulk_at),
        "reneging": bool(node.patience),
        "jockeying": node.renege_to != EXIT,
        "class change after service": bool(node.become),
    }
    rules = {step.rule for step in [*steps, *node.next.values()] if isinstance(step, Least)}
    return rules | {name for name, present in used.items() if present}


def staff_feature(staff: Staff) -> str:
    match staff:
        case Crew(servers) if isinf(servers):
            return "servers: inf"
        case Crew(servers):
            return "servers: one" if servers == 1 else "servers: several"
        case Rota():
            return f"schedule: {staff.shift_end}"
        case Slots():
            return f"slots: counting busy, {staff.shift_end}" if staff.count_busy else "slots"
        case Sharing():
            return "sharing" if isinf(staff.limit) else "sharing: limited"
