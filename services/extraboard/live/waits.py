"""What waits in the live system, for a person to see and to end."""

import datetime as dt

import sqlalchemy as sa

from extraboard.domain.errors import InputError
from extraboard.runtime import followed
from extraboard.runtime.database import reading
from extraboard.runtime.deployment import Deployment
from extraboard.runtime.runner import Runner
from extraboard.runtime.sending import live_store
from extraboard.runtime.service import Store
from extraboard.runtime.waits import PATIENCE, Waiting, Waits
from extraboard.services import wiring


def list_waits(deployment: Deployment, now: dt.datetime) -> list[Waiting]:
    with live_store(deployment, *wiring.SERVICES.values()) as engine:
        return waits_in(engine, now, deployment.patience)


def waits_in(engine: sa.Engine, now: dt.datetime, patience: dt.timedelta) -> list[Waiting]:
    found = []
    for service in wiring.SERVICES.values():
        waits = Waits(Runner(service), patience)
        with reading(engine) as connection:
            divisions = waits.divisions(connection)
        for division in divisions:
            with engine.begin() as connection:
                found += waits.listed(waits.runner.store(connection, division, now))
    with reading(engine) as connection:
        found += [
            Waiting(
                id=followed.wait_id(division),
                service="clock",
                division=division,
                what="the clock",
                waits_for="its folder to be followed again",
                since=since,
                behind=0,
                deadline=None,
            )
            for division, since in followed.unread(connection, now).items()
        ]
    return found


def discard_waits(deployment: Deployment, ids: list[str], now: dt.datetime) -> list[Waiting]:
    """Returns those that go on, since the next event lacks the same."""
    with live_store(deployment, *wiring.SERVICES.values()) as engine:
        known = {each.id: each for each in waits_in(engine, now, deployment.patience)}
        if unknown := set(ids) - known.keys():
            raise InputError(f"{min(unknown)!r} is not waiting; see `extraboard waits list`")
        for id_ in ids:
            discard_wait(engine, known[id_], now, deployment.patience)
        return [each for each in waits_in(engine, now, deployment.patience) if each.id in ids]


def discard_wait(
    engine: sa.Engine, waiting: Waiting, now: dt.datetime, patience: dt.timedelta = PATIENCE
) -> None:
    runner = Runner(wiring.SERVICES[waiting.service])
    with engine.begin() as connection:
        if waiting.id == followed.wait_id(waiting.division):
            followed.forget(Store(connection, waiting.division, now))
        else:
            Waits(runner, patience).discard(runner.store(connection, waiting.division, now), waiting.id)
