"""What the services hold at the end, and what they would hold after a run without faults."""

import json

import sqlalchemy as sa

from extraboard.replay.simulation import simulation
from extraboard.runtime import outbox, tables
from extraboard.runtime.database import reading
from extraboard.services.wiring import SERVICES
from tests.faults.published import latest_lineups
from tests.faults.story import LINED_UP

# Running commentary, which depends on when a service happened to look, and scenario sets that are a cache.
# A lineup's working state notes the minutes at which it was seen; what was published of it is compared.
_TIMING = ("alerts", "outlooks", "notices", "solver_scenarios", "evaluator_divisions", "lineups_days")
# A shape's or a score's revision depends on how events were batched. Ingest's own counts what it took.
# The number of its updates to the copies of its record depends on the batches too, and the minute at which
# lineups last saw the clock on when the test runs.
_VOLATILE = {"revision", "updates", "next_update", "witnessed", "solve_seconds", "time", "last_change"}
_VOLATILE |= {"shapes_through"}
# How a day goes depends on which of its calls came together. `published.py` checks these rows instead.
_UNDER_LINEUPS = (
    "_lineups",
    "lineups_hours",
    "lineups_divisions",
    "evaluator_days",
    "console_days",
    "evaluator_horizons",
    "console_horizons",
)
_COUNTS_EVENTS = "ingest_divisions"


def state_of(engine):
    """By table, its rows."""
    own = [table for service in SERVICES.values() for table in service.tables.tables.values()]
    compared = [table for table in own if not table.name.endswith(_TIMING)]
    with reading(engine) as connection:
        return {
            table.name: {
                _lasting(table, row._asdict())
                for row in connection.execute(sa.select(table))
                if not (table.name.endswith(_UNDER_LINEUPS) and row.division == LINED_UP)
            }
            for table in (*compared, tables.parked, tables.dead_letters)
        }


def faultless_state(events, folder, now):
    """Embedded, on SQLite, in this process."""
    with simulation(folder) as system:
        with system.engine.begin() as connection:
            outbox.write(connection, "story", events)
        system.settle(now)
        system.runners["clock"].tick(system.engine, now)
        system.settle(now)
        return state_of(system.engine), open_hours(system.engine)


def open_hours(engine):
    """By division and day, the work that its latest lineup accounts for."""
    with reading(engine) as connection:
        return {place: said["open_hours"] for place, said in latest_lineups(connection).items()}


def differences(expected, found):
    return [
        f"{name}: {len(rows - found[name])} rows missing and {len(found[name] - rows)} unexpected, "
        f"such as {min(rows ^ found[name])[:600]}"
        for name, rows in expected.items()
        if rows != found[name]
    ]


def _lasting(table, row):
    if "key" in row and table.name != _COUNTS_EVENTS:
        # A lineup that is made late says when, in a warning.
        volatile = _VOLATILE | {"warnings"} if table.name.endswith("_lineups") else _VOLATILE
        row["body"] = {name: value for name, value in json.loads(row["body"]).items() if name not in volatile}
    return json.dumps(row, sort_keys=True)
