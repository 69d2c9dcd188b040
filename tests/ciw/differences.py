"""The steps at which Ciw 3.2.7 and qsim are known to part. docs/from-ciw.md explains each."""

from enum import Enum


class Difference(Enum):
    # Rules that qsim chose otherwise.
    TIE = "Ciw orders simultaneous events by chance"
    EQUAL_DATES = "Ciw orders equal arrival or start dates by server, and qsim as they happened"
    KEEPS_PLACE = "in Ciw a change of class within one priority keeps the customer's place"
    OVERFILLED = "Ciw lets a jockeying or rerouted customer into a full node"
    BLOCKED_OVERTAKEN = "Ciw moves a rerouted customer before the blocked have moved up"
    FULL_WHILE_IDLE = "Ciw turns customers from a scheduled node while a server is idle"
    BLOCKED_INTERRUPTED = "Ciw interrupts a blocked customer, whose service is over"
    OVERTIME_PREEMPTED = "Ciw pre-empts a server in overtime"
    DISPLACED_RENEGES = "Ciw lets a displaced customer renege"
    DISPLACED_CHANGES_CLASS = "Ciw lets a displaced customer change class"
    DISPLACED_OVERTAKEN = "Ciw does not take the displaced first and in order of arrival"
    URGENT_LEFT_WAITING = "Ciw resumes the interrupted before one who could displace them"
    CLOSED_NODE_CHOSEN = "Ciw's shortest queue may have no server on duty"
    FREE_SERVER_PASSED = "Ciw's shortest queue does not prefer a free server"

    # Faults in Ciw.
    BLOCKED_FORGOTTEN = "Ciw leaves a customer blocked after a reroute has made room"
    FINISHES_TWICE = "Ciw ends a service again if it is blocked while no server is on duty"
    REROUTED_BACK = "Ciw gives a customer rerouted to its own node the server that was taken"
    NO_SERVER_TO_PREEMPT = "Ciw crashes on a class change when no server is on duty"
    SHARER_RESTARTED = "with priorities, Ciw's limited sharing starts the wrong customer"
    SHARER_BLOCKED = "Ciw goes on serving a blocked sharer, and moves its end date"
    QUEUE_MISCOUNTED = "Ciw's shortest queue miscounts sharers and rerouted customers"
    RESTARTS_REMAINDER = "Ciw restarts a service that was once resumed with only what was left"
    BUSY_TIME_LOST = "Ciw's busy time leaves out a service that was pre-empted"
    SERVER_CHOICE_IGNORED = "Ciw ignores the choice of server as a shift starts"
    SLOT_RESUMES_LATEST = "at a slot, Ciw resumes the interrupted in the order it stopped them"


class PartingError(Exception):
    """Ciw is about to take a step that qsim is known not to take."""

    def __init__(self, difference: Difference) -> None:
        super().__init__(difference.value)
        self.difference = difference


def part_if(condition: object, difference: Difference) -> None:
    if condition:
        raise PartingError(difference)
