"""Three of the models in SimPy, a process for each customer. Its only statistic is one sum."""

import time
from collections.abc import Callable, Generator
from random import Random
from typing import Any

import simpy

from subject import NODES, Outcome, answers

Process = Generator[Any, Any, None]


class World:
    def __init__(self, seed: int) -> None:
        self.env = simpy.Environment()
        self.random = Random(seed)
        self.served = self.reneged = 0
        self.total_sojourn = 0.0

    def arrivals(self, rate: float, customer: Callable[[], Process]) -> Process:
        while True:
            yield self.env.timeout(self.random.expovariate(rate))
            self.env.process(customer())

    def visit(self, resource: Any, mean_patience: float | None = None) -> Process:
        arrival = self.env.now
        with resource.request() as turn:
            if mean_patience is None:
                yield turn
            else:
                yield turn | self.env.timeout(self.random.expovariate(1 / mean_patience))
                if not turn.triggered:
                    self.reneged += 1
                    return
            yield self.env.timeout(self.random.expovariate(1))
        self.served += 1
        self.total_sojourn += self.env.now - arrival


def mm1(world: World) -> Process:
    counter = simpy.Resource(world.env)
    return world.arrivals(0.9, lambda: world.visit(counter))


def call_centre(world: World) -> Process:
    agents = simpy.Resource(world.env, capacity=100)
    return world.arrivals(100, lambda: world.visit(agents, mean_patience=2))


def jackson(world: World) -> Process:
    machines = [simpy.Resource(world.env) for _ in range(10)]

    def job() -> Process:
        yield from world.visit(world.random.choice(machines))
        while world.random.random() < 0.9:
            yield from world.visit(world.random.choice(machines))

    return world.arrivals(0.08 * len(machines), job)


MODELS = {build.__name__: build for build in (mm1, jackson, call_centre)}


def simulate(model: str, until: float, seed: int) -> Outcome:
    world = World(seed)
    world.env.process(MODELS[model](world))
    start = time.process_time()
    world.env.run(until)
    seconds = time.process_time() - start
    found = answers(NODES[model][0], world.served, world.total_sojourn, until)
    return Outcome(seconds, world.served + world.reneged, found)
