"""M/M/1 in Cimba's Python package. Its compiling is not timed, and its one statistic is a sum."""

import time

import cimba

from subject import NODES, Outcome, answers


class SingleServer(cimba.Model):
    gap: cimba.Input[float] = cimba.inputs.dist.exponential(mean=1 / 0.9)
    work: cimba.Input[float] = cimba.inputs.dist.exponential(mean=1)
    arrival_dates: cimba.Store[float]
    served: cimba.Output[float]
    total_sojourn: cimba.Output[float]

    @cimba.process
    def door(self) -> None:
        while True:
            cimba.hold(self.gap.next())
            self.arrival_dates.put(cimba.now())

    @cimba.process
    def counter(self) -> None:
        self.served = 0.0
        self.total_sojourn = 0.0
        while True:
            arrival = self.arrival_dates.get()
            cimba.hold(self.work.next())
            self.served += 1
            self.total_sojourn += cimba.now() - arrival


MODELS = {"mm1": SingleServer}


def simulate(model: str, until: float, seed: int) -> Outcome:
    queue = MODELS[model]()
    # The first run of a class compiles it.
    cimba.Experiment(queue, window=cimba.Window(duration=1)).run(workers=1)
    experiment = cimba.Experiment(queue, window=cimba.Window(duration=until), seed=seed)
    start = time.process_time()
    results = experiment.run(workers=1, on_failure="raise")[queue]
    seconds = time.process_time() - start
    served = round(results.served.values.item())
    found = answers(NODES[model][0], served, results.total_sojourn.values.item(), until)
    return Outcome(seconds, served, found)
