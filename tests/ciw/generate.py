"""A seed goes in and a network comes out, always the same one.

Each network first draws which features it may use, so that some are plain and some have nearly
everything. A combination is left out only where Ciw ignores the setting: at a sharing node it has
no patience, discipline or class change, and only a node with servers can pre-empt or choose one.
"""

from math import inf, isinf
from random import Random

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
    Staff,
    Step,
    Stream,
)

UNTIL = 60.0
RESUMPTIONS = ["resume", "restart", "resample"]
OPTIONS = (
    *("inf", "schedules", "sharing", "slots", "routes", "batches", "lifo", "rooms", "baulking"),
    *("capacity", "reneging", "jockeying", "become", "changes", "choice", "least"),
)


def generate(seed: int) -> Network:
    return Generator(seed).network()


class Generator:
    def __init__(self, seed: int) -> None:
        self.random = Random(seed)
        richness = self.random.uniform(0.15, 0.7)
        self.allowed = {option for option in OPTIONS if self.chance(richness)}
        # Blocking takes two nodes and some luck, so it is given more chances.
        if self.chance(0.3):
            self.allowed.add("rooms")
        self.numbers = list(range(1, self.random.randint(1, 4) + 1))
        count = self.random.choice([1, 2, 2, 3, 3])
        self.classes = ["customer"] if count == 1 else ["a", "b", "c"][:count]
        levels = [self.random.randrange(3) for _ in self.classes]
        # Ciw wants priorities to count from 0 without a gap.
        ranks = [sorted(set(levels)).index(level) for level in levels]
        self.priorities = dict(zip(self.classes, ranks, strict=True))
        if max(ranks) > 0 and self.chance(0.6):
            self.allowed.add("preempt")

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def uses(self, option: str, probability: float = 0.6) -> bool:
        return option in self.allowed and self.chance(probability)

    def time(self, low: float, high: float) -> float:
        """Ten decimals make it all but impossible for two events to meet by accident."""
        return round(self.random.uniform(low, high), 10)

    def times(self, mean: float) -> list[float]:
        return [self.time(0.05 * mean, 1.95 * mean) for _ in range(self.random.randint(17, 31))]

    def dates(self, step: float) -> list[float]:
        count = self.random.randint(1, 4)
        return [self.time((i + 0.6) * step, (i + 1.4) * step) for i in range(count)]

    def some_classes(self) -> list[str]:
        return [name for name in self.classes if self.chance(0.6)]

    def keys(self) -> list[str]:
        """The keys of a setting that every class needs: some classes' own, and one for the rest."""
        own = self.some_classes() if len(self.classes) > 1 and self.chance(0.6) else []
        return own if len(own) == len(self.classes) else [EVERYONE, *own]

    def other_class(self, name: str) -> str:
        return self.random.choice([other for other in self.classes if other != name])

    def network(self) -> Network:
        nodes = [self.node(number) for number in self.numbers]
        changes = {}
        if len(self.classes) > 1 and "changes" in self.allowed and any(n.has_queue for n in nodes):
            # Ciw has one distribution for the whole network where `cycle` keeps a place for each
            # node, so these times are constants.
            changes = {c: (self.time(0.5, 4), self.other_class(c)) for c in self.some_classes()}
        capacity = self.random.randint(3, 15) if "capacity" in self.allowed else inf
        return Network(nodes, self.priorities, changes, capacity, UNTIL)

    def node(self, number: int) -> Node:
        node = Node(number, self.staff())
        entering = self.some_classes() if number == 1 or self.chance(0.5) else []
        if number == 1 and not entering:
            entering = self.classes
        node.streams = {name: self.stream(len(entering)) for name in entering}
        mean = self.random.uniform(0.3, 1.1) * breadth(node.staff)
        node.service = {key: self.times(mean) for key in self.keys()}
        node.next = {key: self.next() for key in self.keys()}
        if node.has_queue:
            self.order_queue(node)
        self.limit(node)
        if len(self.classes) > 1 and self.uses("become"):
            node.become = {name: self.other_class(name) for name in self.some_classes()}
        return node

    def staff(self) -> Staff:
        offset = self.time(0.5, 3) if self.chance(0.3) else 0.0
        if self.uses("schedules", 0.55):
            ends = self.dates(self.random.uniform(2, 8))
            servers = [self.random.randint(0, 3) for _ in ends]
            servers[self.random.randrange(len(ends))] = self.random.randint(1, 3)
            shift_end = self.random.choice(["finish", "finish", *RESUMPTIONS, "reroute"])
            return Rota(ends, servers, offset, shift_end)
        if self.uses("slots", 0.4):
            dates = self.dates(self.random.uniform(0.7, 2))
            sizes = [self.random.randint(0, 4) for _ in dates]
            sizes[self.random.randrange(len(dates))] = self.random.randint(1, 4)
            count_busy = self.chance(0.7)
            shift_end = self.random.choice(["finish", *RESUMPTIONS]) if count_busy else "finish"
            return Slots(dates, sizes, offset, count_busy, shift_end)
        if self.uses("sharing", 0.5):
            processors = self.random.randint(1, 3)
            return Sharing(processors, self.random.choice([inf, processors, processors + 2]))
        return Crew(inf if self.uses("inf", 0.3) else self.random.randint(1, 4))

    def stream(self, sharing_the_node: int) -> Stream:
        batches = None
        if self.uses("batches"):
            batches = [*(self.random.randint(0, 3) for _ in range(6)), 2]
        routes = None
        if self.uses("routes"):
            routes = [self.route() for _ in range(self.random.randint(1, 3))]
        gap = self.random.uniform(0.8, 2) * sharing_the_node * (1.5 if batches else 1)
        return Stream(self.times(gap), batches, routes)

    def route(self) -> list[Step]:
        length = self.random.randint(0, 3)
        return [self.least(0.3) or self.random.choice(self.numbers) for _ in range(length)]

    def least(self, probability: float) -> Least | None:
        if len(self.numbers) == 1 or not self.uses("least", probability):
            return None
        among = self.random.sample(self.numbers, self.random.randint(2, len(self.numbers)))
        return Least(self.random.choice(["shortest_queue", "fewest_present"]), among)

    def next(self) -> InTurn | Least:
        onward = self.random.choices(self.numbers, k=self.random.randint(0, 3))
        turns = onward + [EXIT] * self.random.randint(1, 3)
        self.random.shuffle(turns)
        return self.least(0.3) or InTurn(turns)

    def order_queue(self, node: Node) -> None:
        node.lifo = self.uses("lifo")
        if not isinstance(node.staff, Slots):
            if self.uses("preempt", 0.7):
                node.preempt = self.random.choice([*RESUMPTIONS, "reroute"])
            if breadth(node.staff) > 1 and self.uses("choice"):
                node.server_choice = self.random.choice(["highest", "least_busy", "by_customer"])
        if node.reroutes and self.chance(0.7):
            node.reroute_to = self.random.choice([EXIT, *set(self.numbers) - {node.number}])

    def limit(self, node: Node) -> None:
        unlimited = node.staff in (Crew(inf), Sharing(1, inf), Sharing(2, inf), Sharing(3, inf))
        if not unlimited and self.uses("rooms"):
            node.room = self.random.choice([0, 0, 1, 1, 2, 4])
            if isinstance(node.staff, Rota | Slots):
                # Here Ciw's room has to hold those in service as well.
                node.room += breadth(node.staff) + 1
        if self.uses("baulking"):
            node.baulk_at = {c: self.random.randint(1, 6) for c in node.streams if self.chance(0.7)}
        if node.has_queue and self.uses("reneging"):
            mean = self.random.uniform(1, 6)
            node.patience = {key: self.times(mean) for key in self.keys() if self.chance(0.8)}
            if node.patience and self.uses("jockeying", 0.8):
                node.renege_to = self.random.choice(self.numbers)


def breadth(staff: Staff) -> int:
    """About how many can be served at once, to scale the service times."""
    match staff:
        case Crew(servers):
            return 3 if isinf(servers) else int(servers)
        case Rota():
            return max(staff.servers)
        case Slots():
            return max(staff.sizes)
        case Sharing():
            return staff.processors
