"""How long the console's pages take with many divisions and years of scores. The target is 300 ms.

One synthetic division is replayed, and copied to every division and horizon. No chart comes from the cache.

python -m tests.benchmarks.pages [--divisions 100] [--horizons 52] [--board 60] [--requests 20]
"""

import argparse
import datetime as dt
import re
import statistics
import tempfile
import time
from functools import cache
from pathlib import Path

import sqlalchemy as sa

from extraboard.domain.calendar import DAY
from extraboard.runtime.database import open_folder
from extraboard.services.console import read_model as model
from extraboard.services.console.monitoring import drawing
from extraboard.study.world import World, write_division
from tests.support.commands import extraboard
from tests.support.console import serving

START = dt.date(2026, 1, 4)
NOW = dt.datetime(2026, 1, 15, 20, tzinfo=dt.UTC)
LATEST = (model.settings, model.feeds, model.outlooks)
BY_HORIZON = (model.versions, model.headlines, model.awards, model.horizons, model.days, model.shapes)
HORIZON, DATE = f"horizon={START}", f"date={START + DAY}"
PAGES = [
    "/healthz",  # its first answer waits for the server to start
    "/",
    "/alerts",
    "/metrics",
    "/api/v1/divisions",
    *(f"{path}?division={{}}" for path in ("/monitor", "/markup", "/markup/print", "/fairness", "/alerts")),
    *(f"{path}?division={{}}" for path in ("/upload", "/markup.csv", "/markup.xlsx", "/api/v1/scores")),
    "/reserve?division={}&reserve=R001",
    f"/day?division={{}}&{DATE}",
    f"/charts/days.svg?division={{}}&{HORIZON}",
    f"/charts/horizons.svg?division={{}}&{HORIZON}",
    f"/charts/hours.svg?division={{}}&{DATE}",
]


@cache
def earlier(text, horizons):
    return re.sub(
        r"\d{4}-\d\d-\d\d", lambda date: str(dt.date.fromisoformat(date[0]) - 14 * horizons * DAY), text
    )


def copy(connection, shelf, names, horizons):
    """Every day of the replayed horizon, and all else that belongs to it."""
    rows = connection.execute(shelf.table.select()).all()
    rows = [row for row in rows if shelf in LATEST or str(START) <= row.key < str(START + 14 * DAY)]
    connection.execute(shelf.table.delete())
    for name in names:
        copies = [
            {
                "division": name,
                "key": earlier(key, back),
                "body": earlier(body, back).replace("seed-garage", name),
            }
            for _, key, body in rows
            for back in range(horizons)
        ]
        connection.execute(shelf.table.insert(), copies)


def alerts(names, horizons):
    """One in each horizon, the last still open."""
    return [
        {
            "division": name,
            "alert": str(back),
            "kind": "forecast_drift",
            "severity": "warning",
            "message": "Open work has run above the forecast.",
            "raised_on": START - 14 * back * DAY,
            "cleared_on": START - (14 * back - 3) * DAY if back else None,
        }
        for name in names
        for back in range(horizons)
    ]


def fill(folder, names, horizons, board):
    world = World(board, START - 182 * DAY, START + 13 * DAY, START, moving=False, name="seed-garage")
    write_division(folder / "seed-garage", world)
    assert extraboard("replay", folder / "seed-garage", "--data-dir", folder / "state", "--json").json
    engine = open_folder(folder / "state", durable=False)
    with engine.begin() as connection:
        for shelf in (*LATEST, *BY_HORIZON):
            copy(connection, shelf, names, 1 if shelf in LATEST else horizons)
        connection.execute(model.alerts.delete())
        connection.execute(model.alerts.insert(), alerts(names, horizons))
    return engine


def timed(client, path):
    """Milliseconds by the clock, and of this process's CPU."""
    drawing.svg.cache_clear()
    wall, cpu = time.perf_counter(), time.process_time()
    client.get(path).raise_for_status()
    return 1000 * (time.perf_counter() - wall), 1000 * (time.process_time() - cpu)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {"divisions": 100, "horizons": 52, "board": 60, "requests": 20}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    asked = parser.parse_args()
    names = [f"garage-{number:03}" for number in range(asked.divisions)]
    with tempfile.TemporaryDirectory() as scratch:
        engine = fill(Path(scratch), names, asked.horizons, asked.board)
        with engine.connect() as connection:
            days = connection.scalar(sa.select(sa.func.count()).select_from(model.days.table))
        print(f"{len(names)} divisions of {asked.board} reserves, {days:,} scored days; milliseconds")
        print(f"{'':<24}{'first':>8}{'median':>8}{'slowest':>8}{'CPU':>8}")
        with serving(engine, lambda: NOW) as client:
            for page in PAGES:
                paths = (page.format(names[turn % len(names)]) for turn in range(asked.requests + 1))
                (first, *walls), (_, *cpus) = zip(*(timed(client, path) for path in paths), strict=True)
                figures = (first, statistics.median(walls), max(walls), statistics.median(cpus))
                label = page.split("?")[0] + ("?" if "?" in page else "")
                print(f"{label:<24}" + "".join(f"{figure:8.0f}" for figure in figures), flush=True)
        engine.dispose()


if __name__ == "__main__":
    main()
