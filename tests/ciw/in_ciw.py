"""A network goes in, and Ciw's simulation of it comes out, ready to run and being watched."""

from collections.abc import Callable
from typing import Any, Self

import ciw

from network import (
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
    for_class,
)
from watch import WatchedNode, WatchedSharing, WatchedSimulation, watch_choice

SERVER_CHOICES: dict[str | None, Callable[[Any, Any], float] | None] = {
    None: None,
    "highest": lambda server, _: -server.id_number,
    "least_busy": lambda server, _: server.busy_time,
    "by_customer": lambda server, customer: (server.id_number + customer.id_number) % 3,
}


class Shared(ciw.dists.Sequential):
    """Ciw copies a distribution for each class, where a qsim setting keeps one place for all."""

    def __deepcopy__(self, memo: object) -> Self:
        return self


class Routing(ciw.routing.NetworkRouting):
    """Lets customers with routes and customers without share a network, on Ciw's own routers."""

    def __init__(self, nodes: list[Node], routers: list[Any]) -> None:
        super().__init__(routers)
        self.nodes = nodes

    def initialise_individual(self, ind: Any) -> None:
        routes = self.nodes[ind.starting_node - 1].streams[ind.customer_class].routes
        ind.route = list(routes[ind.id_number % len(routes)]) if routes else None

    def next_node(self, ind: Any, node_id: int) -> Any:
        if ind.route is None:
            chooser = self.routers[node_id - 1]
        else:
            chooser = router(ind.route.pop(0) if ind.route else EXIT)
            chooser.initialise(self.simulation, None)
        chosen = chooser.next_node(ind)
        watch_choice(chooser, chosen)
        return chosen

    def next_node_for_rerouting(self, ind: Any, node_id: int) -> Any:
        to = self.nodes[node_id - 1].reroute_to
        return self.next_node(ind, node_id) if to is None else self.simulation.nodes[to]

    def next_node_for_jockeying(self, ind: Any, node_id: int) -> Any:
        return self.simulation.nodes[self.nodes[node_id - 1].renege_to]


def simulation(network: Network) -> WatchedSimulation:
    nodes, classes = network.nodes, list(network.priorities)

    def each(settings: list[dict[str, Any]], make: Any, default: Any = None) -> dict[str, Any]:
        """Turns a setting by node and then class into Ciw's argument, by class and then node."""
        made = [{key: make(value) for key, value in setting.items()} for setting in settings]
        return {name: [for_class(setting, name) or default for setting in made] for name in classes}

    streams = [node.streams for node in nodes]
    routers = each([node.next for node in nodes], router)
    changes = {
        name: {to: ciw.dists.Deterministic(after)} for name, (after, to) in network.changes.items()
    }
    built = ciw.create_network(
        arrival_distributions=each(streams, lambda stream: Shared(stream.gaps)),
        batching_distributions=each(
            streams, lambda stream: Shared(stream.batches or [1]), ciw.dists.Deterministic(1)
        ),
        service_distributions=each([node.service for node in nodes], Shared),
        reneging_time_distributions=each([node.patience for node in nodes], Shared),
        baulking_functions=each([node.baulk_at for node in nodes], baulking),
        routing={name: Routing(nodes, routers[name]) for name in classes},
        number_of_servers=[servers(node.staff) for node in nodes],
        ps_thresholds=[n.staff.processors if isinstance(n.staff, Sharing) else 1 for n in nodes],
        queue_capacities=[node.room for node in nodes],
        system_capacity=network.capacity,
        priority_classes=(network.priorities, [node.preempt or False for node in nodes]),
        service_disciplines=[
            ciw.disciplines.LIFO if node.lifo else ciw.disciplines.FIFO for node in nodes
        ],
        server_priority_functions=[SERVER_CHOICES[node.server_choice] for node in nodes],
        class_change_matrices=[
            {a: {b: float(node.become.get(a, a) == b) for b in classes} for a in classes}
            for node in nodes
        ],
        class_change_time_distributions=changes,
    )
    kinds = [WatchedSharing if isinstance(node.staff, Sharing) else WatchedNode for node in nodes]
    return WatchedSimulation(built, nodes, kinds)


def servers(staff: Staff) -> Any:
    match staff:
        case Crew(count) | Sharing(limit=count):
            return count
        case Rota(ends, counts, offset, shift_end):
            return ciw.Schedule(counts, ends, shift_end != "finish" and shift_end, offset)
        case Slots(dates, sizes, offset, count_busy, shift_end):
            preemption = shift_end != "finish" and shift_end
            return ciw.Slotted(dates, sizes, count_busy, preemption, offset)


def router(where: Step | InTurn) -> Any:
    match where:
        case InTurn(nodes):
            return ciw.routing.Cycle(nodes)
        case Least("shortest_queue", nodes):
            return ciw.routing.JoinShortestQueue(nodes, tie_break="order")
        case Least(_, nodes):
            return ciw.routing.LoadBalancing(nodes, tie_break="order")
        case _:
            return ciw.routing.Direct(where)


def baulking(threshold: int) -> Callable[..., float]:
    return lambda present, **_: float(present >= threshold)
