"""The five models in Ciw. Only the simulation is timed, and not the reading of its records."""

import random
import time
from math import cos, inf, log, pi, sqrt
from typing import Any

import ciw

from subject import NODES, Outcome, answers

DAY = 24 * 60


def lognormal_parameters(mean: float, sd: float) -> tuple[float, float]:
    variance = log(1 + (sd / mean) ** 2)
    return log(mean) - variance / 2, sqrt(variance)


def one_node(rate: float, service: Any, servers: float, **more: Any) -> Any:
    return ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(rate)],
        service_distributions=[service],
        number_of_servers=[servers],
        **more,
    )


def mm1() -> Any:
    return ciw.Simulation(one_node(0.9, ciw.dists.Exponential(1), 1))


def sharing() -> Any:
    work = ciw.dists.Lognormal(*lognormal_parameters(1, 1))
    return ciw.Simulation(one_node(0.9, work, inf), node_class=ciw.PSNode)


def call_centre() -> Any:
    patience = [ciw.dists.Exponential(0.5)]
    network = one_node(100, ciw.dists.Exponential(1), 100, reneging_time_distributions=patience)
    return ciw.Simulation(network)


def jackson() -> Any:
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(0.08)] * 10,
        service_distributions=[ciw.dists.Exponential(1)] * 10,
        number_of_servers=[1] * 10,
        routing=[[0.09] * 10] * 10,
    )
    return ciw.Simulation(network)


class DailyGap(ciw.dists.Distribution):
    """The gaps of one class's share of the clinic's arrivals, by thinning."""

    def __init__(self, share: float) -> None:
        self.peak = share * 23 / 60

    def sample(self, t: float, ind: Any = None) -> float:
        date = t + random.expovariate(self.peak)
        while 23 * random.random() > 15 - 8 * cos(2 * pi * date / DAY):
            date += random.expovariate(self.peak)
        return date - t


class Consultation(ciw.dists.Distribution):
    def sample(self, t: float, ind: Any) -> float:
        node = ind.simulation.nodes[ind.node]
        queue = node.number_of_individuals - node.number_in_service - 1
        return random.lognormvariate(*lognormal_parameters(max(12 - 0.3 * queue, 8), 4))


def clinic() -> Any:
    """Ciw replaces a crew and cannot keep it, but with `resume` that comes to the same."""
    services = [ciw.dists.Triangular(1, 3, 6), Consultation(), ciw.dists.Gamma(4, 2)]
    network = ciw.create_network(
        arrival_distributions={
            "acute": [DailyGap(0.2), None, None],
            "minor": [DailyGap(0.8), None, None],
        },
        service_distributions={"acute": services, "minor": services},
        number_of_servers=[2, ciw.Schedule([3, 6, 4], [8 * 60, 20 * 60, DAY], "resume"), 1],
        priority_classes={"acute": 0, "minor": 1},
        routing={
            "acute": ciw.routing.ProcessBased(lambda *_: [2, 3, 2]),
            "minor": ciw.routing.ProcessBased(lambda *_: [2]),
        },
    )
    return ciw.Simulation(network)


MODELS = {build.__name__: build for build in (mm1, sharing, jackson, call_centre, clinic)}


def simulate(model: str, until: float, seed: int) -> Outcome:
    ciw.seed(seed)
    simulation = MODELS[model]()
    start = time.process_time()
    simulation.simulate_until_max_time(until)
    seconds = time.process_time() - start

    visits = simulation.get_all_records(only=["service", "renege"])
    names = NODES[model]
    sojourns: dict[str, list[float]] = {name: [] for name in names}
    for visit in visits:
        if visit.record_type == "service":
            # The members of a node array go under its one name.
            name = names[min(visit.node, len(names)) - 1]
            sojourns[name].append(visit.exit_date - visit.arrival_date)
    found: dict[str, float] = {}
    for name, times in sojourns.items():
        found |= answers(name, len(times), sum(times), until)
    return Outcome(seconds, len(visits), found)
