"""Ciw's records go in and come out as qsim's visits; two sets of visits give their first mismatch.

A visit from Ciw holds only the columns that Ciw has a value for, and each of them is compared.
"""

from itertools import pairwise, zip_longest
from math import inf, isnan
from typing import Any

from network import EXIT, node_name

Value = float | str | None
Visit = dict[str, Value]
Journeys = dict[int, list[Visit]]
"""Each customer's visits in order, by its id."""

TOLERANCE = 1e-9
"""The two add the same times in different orders, so the last few bits differ."""


def from_ciw(simulation: Any) -> Journeys:
    records: dict[int, list[Any]] = {}
    for record in simulation.get_all_records(include_incomplete=True):
        records.setdefault(record.id_number, []).append(record)
    return {customer: journey(own) for customer, own in records.items()}


def journey(records: list[Any]) -> list[Visit]:
    visits, pieces = [], []
    for record, following in zip_longest(records, records[1:]):
        pieces.append(record)
        if record.record_type != "interrupted service" or not isnan(record.destination):
            visits.append(joined(pieces, following.node if following else EXIT))
            pieces = []
    return visits


def joined(pieces: list[Any], went_to: int) -> Visit:
    """One visit from its interruptions, if any, and the record that ended it."""
    first, last = pieces[0], pieces[-1]
    kind = "reroute" if last.record_type == "interrupted service" else last.record_type
    visit: Visit = {
        "node": node_name(last.node),
        "arrival_date": last.arrival_date,
        "original_customer_class": last.original_customer_class,
        "queue_size_at_arrival": last.queue_size_at_arrival,
        "service_start_date": known(first.service_start_date),
        "waiting_time": known(first.waiting_time),
        "record_type": kind,
        "customer_class": last.customer_class,
        "exit_date": last.exit_date,
    }
    if kind == "incomplete":
        return visit | {"interruptions": len(pieces) - 1 if visit["service_start_date"] else None}
    visit["sojourn_time"] = last.exit_date - last.arrival_date
    # Only some of Ciw's records give a destination, but the customer's next record always does.
    visit["destination"] = node_name(went_to)
    if kind in ("service", "renege"):
        visit["queue_size_at_departure"] = last.queue_size_at_departure
    if kind not in ("service", "reroute"):
        return visit | {"service_time": None, "server_id": None}
    cut_short = pieces if kind == "reroute" else pieces[:-1]
    served = sum(piece.exit_date - piece.service_start_date for piece in cut_short)
    if kind == "service":
        served += last.service_time
        visit |= {"service_end_date": last.service_end_date, "time_blocked": last.time_blocked}
    return visit | {
        "service_time": served,
        "interruptions": len(cut_short),
        "time_interrupted": sum(b.service_start_date - a.exit_date for a, b in pairwise(pieces)),
        "server_id": last.server_id or None,
    }


def known(number: float | None) -> float | None:
    return None if number is None or isnan(number) else number


def first_mismatch(theirs: Journeys, ours: Journeys) -> str | None:
    """The mismatch that arose earliest in the run, which is the nearest to the cause."""
    found = []
    for customer in theirs.keys() | ours.keys():
        pairs = zip_longest(theirs.get(customer, []), ours.get(customer, []), fillvalue=Visit())
        for number, (a, b) in enumerate(pairs, 1):
            column = next((c for c in a or ["node"] if not same(a.get(c), b.get(c))), None)
            if column:
                text = (
                    f"customer {customer}, visit {number}: {column} is {a.get(column)} in Ciw"
                    f" and {b.get(column)} in qsim\n  Ciw:  {a}\n  qsim: {b}"
                )
                found.append((min(date_of(a, column), date_of(b, column)), customer, text))
                break
    return min(found)[2] if found else None


def same(a: Value, b: Value) -> bool:
    if isinstance(a, float | int) and isinstance(b, float | int):
        return abs(a - b) <= TOLERANCE
    return a == b


def date_of(visit: Visit, column: str) -> float:
    """When a column of a visit got its value."""
    if column in ("node", "arrival_date", "original_customer_class", "queue_size_at_arrival"):
        date = visit.get("arrival_date")
    else:
        date = visit.get(column if column == "service_start_date" else "exit_date")
    return date if isinstance(date, float) else inf
