"""Ciw's simulation and nodes, watched for the first step at which qsim is known to differ.

Every override looks, raises `PartingError` or else calls Ciw's own method: no decision is made
here, and what qsim did is never consulted. `Mended` alone writes anything that Ciw reads.
"""

from itertools import count
from math import isinf
from typing import Any

import ciw

from differences import Difference, part_if
from network import Node
from visits import TOLERANCE

TURNS = count()
"""Numbers arrivals and starts as they happen, since their dates can be equal."""


class WatchedSimulation(ciw.Simulation):
    def __init__(self, network: Any, plans: list[Node], kinds: list[Any]) -> None:
        self.plans = plans
        self.instant = self.instant_before = 0.0
        super().__init__(network, node_class=kinds)

    def just_before_now(self) -> float:
        """A time between two events, so that rounding cannot put one on the wrong side of it."""
        return (self.instant_before + self.instant) / 2

    def event_and_return_nextnode(self, node: Any) -> Any:
        if self.current_time > self.instant + TOLERANCE:
            self.instant_before, self.instant = self.instant, self.current_time
        due = [n for n in self.active_nodes if n.next_event_date <= self.instant + TOLERANCE]
        # First shifts at time 0 and changes of class stay within their nodes, in either order.
        local = self.instant == 0 or all(changes_class_locally(n) for n in due)
        part_if(len(due) > 1 and not local, Difference.TIE)
        self.has_rerouted = False
        following = super().event_and_return_nextnode(node)
        for each in self.transitive_nodes:
            part_if(each.blocked_queue and not is_full(each), Difference.BLOCKED_FORGOTTEN)
            part_if(each.blocked_queue and has_free_server(each), Difference.FULL_WHILE_IDLE)
        return following


class Mended(ciw.Node):
    """Keeps up some of Ciw's notes to itself that otherwise go stale and crash it."""

    next_class_change_ind = None

    def accept(self, customer: Any, completed: bool = False) -> None:
        customer.previous_class = customer.customer_class
        customer.prev_priority_class = customer.priority_class
        super().accept(customer, completed)

    def renege(self) -> None:
        super().renege()
        if self.dynamic_classes:
            self.find_next_class_change()

    def give_individual_a_service_time(self, customer: Any) -> None:
        customer.interrupted = False
        super().give_individual_a_service_time(customer)


class Watched(Mended):
    """What nodes of both kinds are watched for."""

    rerouting = False

    @property
    def plan(self) -> Node:
        plan: Node = self.simulation.plans[self.id_number - 1]
        return plan

    def accept(self, customer: Any, completed: bool = False) -> None:
        part_if(self.rerouting, Difference.REROUTED_BACK)
        part_if(is_full(self), Difference.OVERFILLED)
        part_if(self.simulation.has_rerouted and self.blocked_queue, Difference.BLOCKED_OVERTAKEN)
        customer.ticket, customer.was_resumed = next(TURNS), False
        super().accept(customer, completed)

    def release_blocked_individual(self) -> None:
        moves_up = self.blocked_queue and not is_full(self)
        part_if(self.simulation.has_rerouted and moves_up, Difference.BLOCKED_OVERTAKEN)
        super().release_blocked_individual()

    def write_baulking_or_rejection_record(self, customer: Any, record_type: str) -> None:
        has_room = self.simulation.number_of_individuals < self.simulation.network.system_capacity
        part_if(has_room and is_full(self) and has_free_server(self), Difference.FULL_WHILE_IDLE)
        super().write_baulking_or_rejection_record(customer, record_type)

    def decide_between_simultaneous_individuals(self) -> Any:
        part_if(len(self.next_individual) > 1, Difference.TIE)
        return super().decide_between_simultaneous_individuals()


class WatchedNode(Watched):
    def __init__(self, id_: int, simulation: Any) -> None:
        super().__init__(id_, simulation)
        self.preempted_servers: set[int] = set()

    def waiting(self) -> list[Any]:
        return [customer for customer in self.all_individuals if not customer.server]

    def decide_preempt(self, customer: Any) -> None:
        part_if(self.priority_preempt and not self.servers, Difference.NO_SERVER_TO_PREEMPT)
        super().decide_preempt(customer)

    def preempt(self, victim: Any, customer: Any) -> None:
        part_if(victim.is_blocked, Difference.BLOCKED_INTERRUPTED)
        part_if(victim.server.offduty, Difference.OVERTIME_PREEMPTED)
        rivals = [s.cust for s in self.servers if s.cust.priority_class == victim.priority_class]
        part_if(max(rivals, key=lambda each: each.turn) is not victim, Difference.EQUAL_DATES)
        if self.priority_preempt != "reroute":
            self.preempted_servers.add(victim.server.id_number)
        super().preempt(victim, customer)

    def interrupt_service(self, customer: Any) -> None:
        part_if(customer.is_blocked, Difference.BLOCKED_INTERRUPTED)
        if self.slotted:
            served = [each for each in self.all_individuals if each.service_start_date]
            part_if(max(served, key=rank) is not customer, Difference.EQUAL_DATES)
        super().interrupt_service(customer)

    def block_individual(self, customer: Any, next_node: Any) -> None:
        part_if(is_closed(self), Difference.FINISHES_TWICE)
        super().block_individual(customer, next_node)

    def reroute(self, customer: Any) -> None:
        self.rerouting = self.simulation.has_rerouted = True
        super().reroute(customer)
        self.rerouting = False

    def renege(self) -> None:
        part_if(any(map(is_displaced, self.next_individual)), Difference.DISPLACED_RENEGES)
        super().renege()

    def change_customer_class_while_waiting(self) -> None:
        customer = self.next_individual
        part_if(is_displaced(customer), Difference.DISPLACED_CHANGES_CLASS)
        level = self.simulation.network.priority_class_mapping[customer.next_class]
        if level == customer.priority_class:
            equals = [each for each in self.waiting() if each.priority_class == level]
            part_if(equals[-1] is not customer, Difference.KEEPS_PLACE)
        super().change_customer_class_while_waiting()

    def give_individual_a_service_time(self, customer: Any) -> None:
        if self.priority_preempt:
            equals = [c for c in self.waiting() if c.priority_class == customer.priority_class]
            first = min(filter(is_displaced, [customer, *equals]), key=rank, default=customer)
            part_if(first is not customer, Difference.DISPLACED_OVERTAKEN)
        if self.slotted and is_displaced(customer):
            ahead = (rank(other) < rank(customer) for other in self.interrupted_individuals)
            part_if(any(ahead), Difference.SLOT_RESUMES_LATEST)
        super().give_individual_a_service_time(customer)

    def give_service_time_after_preemption(self, customer: Any) -> None:
        restarts = customer.service_time == "restart"
        part_if(restarts and customer.was_resumed, Difference.RESTARTS_REMAINDER)
        customer.was_resumed |= customer.service_time == "resume"
        super().give_service_time_after_preemption(customer)

    def slotted_service(self) -> None:
        taken = self.number_in_service if self.schedule.capacitated else 0
        has_places_left = self.schedule.slot_size - taken > queue(self)
        part_if(self.blocked_queue and has_places_left, Difference.FULL_WHILE_IDLE)
        super().slotted_service()

    def begin_interrupted_individuals_service(self, server: Any) -> None:
        first = self.interrupted_individuals[0]
        part_if(min(self.interrupted_individuals, key=rank) is not first, Difference.EQUAL_DATES)
        level = first.priority_class
        urgent = any(customer.priority_class < level for customer in self.waiting())
        part_if(self.priority_preempt and urgent, Difference.URGENT_LEFT_WAITING)
        earlier = (is_displaced(each) and rank(each) < rank(first) for each in self.waiting())
        part_if(any(earlier), Difference.DISPLACED_OVERTAKEN)
        super().begin_interrupted_individuals_service(server)

    def find_free_server(self, customer: Any) -> Any:
        if self.plan.server_choice == "least_busy":
            free = {server.id_number for server in self.servers if not server.busy}
            part_if(len(free) > 1 and free & self.preempted_servers, Difference.BUSY_TIME_LOST)
        return super().find_free_server(customer)

    def attach_server(self, server: Any, customer: Any) -> None:
        if self.next_event_type == "shift_change" and self.next_event_date == self.now:
            chosen = super().find_free_server(customer)
            part_if(chosen is not server, Difference.SERVER_CHOICE_IGNORED)
        customer.turn = next(TURNS)
        super().attach_server(server, customer)


class WatchedSharing(Watched, ciw.PSNode):
    def begin_service_if_possible_release(self, customer: Any = None, server: Any = None) -> None:
        if self.number_of_individuals >= self.ps_capacity:
            chosen = self.all_individuals[self.ps_capacity - 1]
            first = next(each for each in self.all_individuals if not each.with_server)
            part_if(chosen is not first, Difference.SHARER_RESTARTED)
        super().begin_service_if_possible_release(customer, server)

    def block_individual(self, customer: Any, next_node: Any) -> None:
        part_if(self.last_occupancy > self.ps_threshold, Difference.SHARER_BLOCKED)
        super().block_individual(customer, next_node)

    def update_all_service_end_dates(self) -> None:
        part_if(any(each.is_blocked for each in self.all_individuals), Difference.SHARER_BLOCKED)
        super().update_all_service_end_dates()


def watch_choice(router: Any, chosen: Any) -> None:
    """Looks at the node that one of Ciw's routers has just chosen."""
    if not isinstance(router, ciw.routing.JoinShortestQueue):
        return
    nodes = [router.simulation.nodes[number] for number in router.destinations]
    part_if(is_closed(chosen) and not all(map(is_closed, nodes)), Difference.CLOSED_NODE_CHOSEN)
    if isinstance(router, ciw.routing.LoadBalancing):
        return
    shortest = [node for node in nodes if queue(node) == min(map(queue, nodes))]
    part_if(chosen is not shortest[0], Difference.QUEUE_MISCOUNTED)
    free = not has_free_server(chosen) and any(map(has_free_server, shortest))
    part_if(free, Difference.FREE_SERVER_PASSED)


def changes_class_locally(node: Any) -> bool:
    changing = isinstance(node, Watched) and node.next_event_type == "class_change"
    return changing and node.priority_preempt != "reroute"


def is_displaced(customer: Any) -> bool:
    """Ciw keeps the word `resume`, `restart` or `resample` in place of such a one's time."""
    return isinstance(customer.service_time, str)


def rank(customer: Any) -> tuple[int, int]:
    return customer.priority_class, customer.ticket


def is_full(node: Any) -> bool:
    return bool(node.number_of_individuals >= node.node_capacity)


def is_closed(node: Any) -> bool:
    return bool(node.c == 0 and not node.slotted)


def queue(node: Any) -> int:
    return sum(customer.service_start_date is False for customer in node.all_individuals)


def has_free_server(node: Any) -> bool:
    if isinstance(node, ciw.PSNode):
        return bool(node.number_of_individuals < node.ps_capacity)
    return isinf(node.c) or any(not server.busy for server in node.servers)
