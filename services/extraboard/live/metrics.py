"""The metrics of a live process. Most are read from the store, so a restart does not reset them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import sqlalchemy as sa
from prometheus_client import CollectorRegistry, Histogram, Metric
from prometheus_client.core import GaugeMetricFamily

from extraboard.live import backlog
from extraboard.live.loops import now
from extraboard.runtime import tables
from extraboard.runtime.database import reading

Samples = Iterable[tuple[Sequence[str], float]]


def gauge(name: str, meaning: str, labels: Sequence[str], samples: Samples) -> Metric:
    family = GaugeMetricFamily(f"extraboard_{name}", meaning, labels=labels)
    for values, value in samples:
        family.add_metric(values, value)
    return family


def job_seconds(registry: CollectorRegistry, service: str, name: str | None) -> Histogram:
    name = name or f"{service.replace('-', '_')}_job_seconds"
    buckets = (0.5, 1, 2, 5, 10, 30, 60, 120, 300, 600)
    return Histogram(f"extraboard_{name}", "Time that a job took.", buckets=buckets, registry=registry)


def lag(by_service: Mapping[str, Mapping[str, int]]) -> Iterator[Metric]:
    samples = [
        ((service, topic), count) for service, topics in by_service.items() for topic, count in topics.items()
    ]
    yield gauge("lag_events", "Events that this process has yet to take.", ("service", "topic"), samples)


def queues(engine: sa.Engine, services: Sequence[str], *, relayed: bool) -> Iterator[Metric]:
    with reading(engine) as connection:
        age = backlog.outbox_age(connection, relayed=relayed)
        letters = backlog.count_by(connection, tables.dead_letters.c.service)
        parked = backlog.count_by(connection, tables.parked.c.service)
    yield gauge(
        "outbox_age_seconds", "Age of the oldest event that has not left the outbox.", (), [((), age)]
    )
    rejecters = [*services, "relay"] if relayed else services
    yield gauge(
        "dead_letters", "Records set aside.", ("service",), [((name,), letters[name]) for name in rejecters]
    )
    yield gauge(
        "parked_events",
        "Events that wait for another, such as their division's settings.",
        ("service",),
        [((name,), parked[name]) for name in services],
    )


def absences(engine: sa.Engine) -> Iterator[Metric]:
    with reading(engine) as connection:
        ages = [
            ((name,), (now() - at).total_seconds()) for name, at in backlog.last_absences(connection).items()
        ]
    yield gauge("last_absence_age_seconds", "Time since an absence last arrived.", ("division",), ages)


def markups(engine: sa.Engine) -> Iterator[Metric]:
    from extraboard.live.plans import plans_of  # only markup-solver's process loads its code
    from extraboard.services.markup_solver import queries

    with reading(engine) as connection:
        plans = {(name,): plans_of(connection, name, now()) for name in queries.divisions(connection)}
    due = [(name, (plan.next_due - now()).total_seconds()) for name, plan in plans.items() if plan.next_due]
    latest = {name: plan.latest_markup for name, plan in plans.items() if plan.latest_markup}
    gaps = [(name, markup.gap) for name, markup in latest.items() if markup.gap is not None]
    yield gauge(
        "next_markup_seconds", "Time until the next markup is due; negative when late.", ("division",), due
    )
    yield gauge("solve_gap_ratio", "The latest markup's proven gap.", ("division",), gaps)
