"""Kafka keeps order only within a topic, and may deliver anything twice."""

import random

import pytest
import sqlalchemy as sa

from extraboard.domain.calendar import DAY
from extraboard.events.absences import AbsenceRetracted
from extraboard.events.dead_letters import EventRejected
from extraboard.events.divisions import RosterUpdated
from extraboard.events.lineups import LineupChanged, LineupPublished
from extraboard.events.markups import MarkupPublished
from extraboard.events.scenarios import ScenariosPublished
from extraboard.runtime.database import open_folder, reading
from extraboard.runtime.runner import Received
from extraboard.runtime.tables import outbox, parked
from extraboard.runtime.worker import Worker, in_this_process
from extraboard.services.evaluator import tables as evaluator
from tests.support.garage import CUTOFF, DIVISION, START, Garage, absence, at, board

LAST = START + 12 * DAY


@pytest.fixture(scope="module")
def orderly(tmp_path_factory):
    garage = Garage(open_folder(tmp_path_factory.mktemp("orderly"), durable=False))
    garage.configure().load(absence("vacation", START + DAY, planned=True), days=14).plan()
    garage.live_through(CUTOFF + DAY, START + 2 * DAY)
    garage.configure(board(8), day_starts="05:30", rules={"max_consecutive_days": 7})
    garage.send(AbsenceRetracted(division=DIVISION, id=f"{START}-1", declared_at=garage.now))
    garage.live_through(START + 3 * DAY, LAST - DAY)
    # Meant for the second horizon, but sent after its cutoff.
    garage.send(RosterUpdated(division=DIVISION, effective_from=LAST, reserves=board(3)))
    garage.live_through(LAST, LAST)
    return garage


def state(garage):
    def plain(records):
        of_lineups = {"uncovered_hours", "uncovered_cumulative", "lineup"}
        return [record.model_dump(exclude={"revision", "solve_seconds", *of_lineups}) for record in records]

    with reading(garage.engine) as connection:
        waiting = connection.scalar(sa.select(sa.func.count()).select_from(parked))
    return {
        "markups": plain(garage.said(MarkupPublished)),
        "scenarios": [each for each in garage.said(ScenariosPublished) if each.request is None],
        "days": plain(garage.shelved(evaluator.DAYS)),
        "horizons": plain(garage.shelved(evaluator.HORIZONS)),
        "left over": (waiting, garage.said(EventRejected)),
    }


def log(garage, *senders):
    query = sa.select(outbox.c.topic, outbox.c.body).where(outbox.c.sender.in_(senders))
    with reading(garage.engine) as connection:
        return connection.execute(query.order_by(outbox.c.position)).all()


def interleaved(orderly, engine, seed):
    rng, inputs = random.Random(f"{seed} {engine.name}"), log(orderly, "test", "clock")
    services = ["absence-ingest", "scenarios", "markup-solver", "lineups", "evaluator"]
    garage, now = Garage(engine, *services), at(LAST + DAY, 3)
    runners = [runner for runner in garage.runners.values() if runner.service.jobs]
    workers = [Worker(engine, runner, in_this_process, alone=True) for runner in runners]
    read = {(name, topic): 0 for name in services for topic in garage.runners[name].service.topics}
    haste = {key: rng.choice([1, 30, 900]) for key in read}
    while True:
        records = inputs + log(garage, *services)
        topics = {key: [body for topic, body in records if topic == key[1]] for key in read}
        behind = [key for key in read if read[key] < len(topics[key])]
        if (not behind or rng.random() < 0.3) and any(worker.work(lambda: now) for worker in workers):
            continue
        if not behind:
            break
        (key,) = rng.choices(behind, [haste[key] for key in behind])
        start, read[key] = (
            max(read[key] - rng.randrange(3), 0),
            min(read[key] + rng.randint(1, 25), len(topics[key])),
        )
        with engine.begin() as connection:
            deliveries = [Received("test", body) for body in topics[key][start : read[key]]]
            garage.runners[key[0]].deliver(connection, deliveries, now)
    return garage


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_any_interleaving_of_topics_with_duplicates_ends_in_the_same_state(orderly, engine, seed):
    garage = interleaved(orderly, engine, seed)
    expected = state(orderly)
    assert [len(markup["assignment"]) for markup in expected["markups"]] == [7, 8]
    assert state(garage) == expected
    # A lineup also records what was known when, so only the work in it and its lawfulness are the same.
    ours, theirs = lineups(garage), lineups(orderly)
    assert len(theirs) > 10 and ours.keys() == theirs.keys()
    for score in garage.shelved(evaluator.DAYS):
        lineup = ours[score.date]
        assert (lineup.open_hours, lineup.breaches) == (theirs[score.date].open_hours, ())
        assert score.uncovered_hours == lineup.uncovered_hours


def lineups(garage):
    return {lineup.date: lineup for lineup in (*garage.said(LineupPublished), *garage.said(LineupChanged))}
