"""Synthetic events for several divisions, and a view of how far a site has got with them."""

import datetime as dt
from contextlib import closing

import sqlalchemy as sa

from extraboard.domain.calendar import DAY, weekday
from extraboard.domain.patterns import STANDARD_PATTERNS
from extraboard.domain.roster import Reserve
from extraboard.domain.settings import Settings
from extraboard.events.absences import AbsenceReported
from extraboard.events.divisions import DivisionConfigured, RosterUpdated
from extraboard.runtime.kafka.reader import Reader
from extraboard.services.wiring import SERVICES

MINUTE = dt.timedelta(minutes=1)


def settings_at(now, horizons_past, **changes):
    """A horizon starts next Sunday. No day turns and no lineup falls due for hours, so not during a run."""
    day_starts = (now + 720 * MINUTE).time().replace(second=0, microsecond=0)
    today = (now - dt.timedelta(hours=day_starts.hour, minutes=day_starts.minute)).date()
    first_horizon = today + (7 - weekday(today) - 14 * horizons_past) * DAY
    fields = {"timezone": "UTC", "first_horizon": first_horizon, "day_starts": day_starts}
    fields["lineup"] = {"posted_at": (now + 360 * MINUTE).time().replace(second=0, microsecond=0)}
    return Settings(name="Synthetic garage", **fields | changes)


def editions(rng, division, settings, board):
    reserves = [
        Reserve(id=f"R{number}", seniority=number, choices=rng.sample(STANDARD_PATTERNS, 7))
        for number in range(1, board + 1)
    ]
    since = {"division": division, "effective_from": settings.first_horizon - 70 * DAY}
    return [DivisionConfigured(**since, settings=settings), RosterUpdated(**since, reserves=reserves)]


def sick_call(rng, division, id_, day_start, minutes):
    """Declared on its own day, before it starts."""
    start = day_start + rng.randrange(120, 840) * MINUTE
    return AbsenceReported(
        division=division,
        id=id_,
        employee=f"E{rng.randrange(100_000)}",
        start=start,
        end=start + minutes * MINUTE,
        declared_at=start - rng.randrange(120) * MINUTE,
    )


def send(outsider, events):
    """In their order within each topic."""
    for topic in dict.fromkeys(event.data.topic for event in events):
        mine = (event for event in events if event.data.topic == topic)
        outsider.send_raw(topic, [(event.data.division, event.encode().encode(), None) for event in mine])


def unacknowledged(site, service):
    """Records that the service's consumer group has not committed, as the broker sees it."""
    deployment = site.deployment
    with closing(Reader(deployment, deployment.topic(service))) as reader:
        ends = reader.ends(SERVICES[service].topics)
        return sum(ends.values()) - sum(reader.committed(ends).values())


def scalar(engine, query):
    with engine.connect() as connection:
        return connection.scalar(sa.text(query))


def is_at_rest(site, services):
    """Nothing is unsent, unacknowledged or being solved, and nothing was said while we looked."""
    engine, said = site.engine, "SELECT count(*) FROM runtime_outbox"
    before = scalar(engine, said)
    return not (
        scalar(engine, "SELECT count(*) FROM runtime_outbox WHERE NOT sent")
        or any(unacknowledged(site, service) for service in services)
        or ("markup-solver" in services and scalar(engine, "SELECT count(*) FROM solver_jobs"))
        or ("lineups" in services and scalar(engine, "SELECT count(*) FROM lineups_jobs"))
        or scalar(engine, said) != before
    )
