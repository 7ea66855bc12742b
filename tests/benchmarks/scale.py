"""Throughput on synthetic divisions, beside a release, which is a clone of it after `make setup`.

python -m tests.benchmarks.scale [RELEASE] [--only ingest due replicas replay] [--size 0.1]
"""

import argparse
import datetime as dt
import json
import random
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

from extraboard.domain.calendar import DAY
from extraboard.study.world import World, write_division
from tests.benchmarks.kafka import CALENDAR, HORIZON, PATIENCE_SECONDS, SETTINGS, bring_to_cutoff, events_of
from tests.benchmarks.measuring import measure
from tests.support import kafka, postgres
from tests.support.outsider import Outsider
from tests.support.processes import Site
from tests.support.traffic import editions, scalar, send, sick_call, unacknowledged

PLANNING = ("absence-ingest", "scenarios", "markup-solver")
BACKLOGS = {
    "20 divisions, in order": (20, 50, 100_000, False),
    "20 divisions, shuffled": (20, 50, 100_000, True),
    "1,000 divisions, interleaved": (1000, 5, 40_000, False),
}
"""Divisions, absences of each in a day, absences in all, and whether they are shuffled."""


@contextmanager
def installation(servers, python, **settings):
    with (
        tempfile.TemporaryDirectory(prefix="extraboard-") as folder,
        Site.on(Path(folder), *servers, kafka_partitions=6, grace_seconds=3600, **settings) as site,
        Outsider.at(site) as outsider,
    ):
        site.program = (python, "-m", "extraboard")
        yield site, outsider


def backlog(divisions, daily, count, shuffled):
    rng, names = random.Random(1), [f"garage-{number}" for number in range(divisions)]
    starts = (CALENDAR.start_of(HORIZON + (n // (daily * divisions) - 130) * DAY) for n in range(count))
    calls = events_of(sick_call(rng, names[n % divisions], str(n), at, 480) for n, at in enumerate(starts))
    if shuffled:
        rng.shuffle(calls)
    return events_of(each for name in names for each in editions(rng, name, SETTINGS, 7)), calls


def drain(servers, python, configuring, calls):
    """Seconds from when absence-ingest, which was held while they were sent, until its last shape is out."""
    taken = "SELECT sum((body::json->>'revision')::int) FROM ingest_divisions"
    with installation(servers, python, failover_seconds=600) as (site, outsider):
        node = site.start("absence-ingest").wait_until_ready()
        send(outsider, configuring)
        site.wait_for(lambda: not unacknowledged(site, "absence-ingest"), PATIENCE_SECONDS)
        cpu = node.metric("process_cpu_seconds_total")
        node.pause()
        send(outsider, calls)
        started = time.monotonic()
        node.resume()
        site.wait_for(lambda: scalar(site.engine, taken) == len(calls), PATIENCE_SECONDS)
        site.wait_for(lambda: not scalar(site.engine, "SELECT count(*) FROM runtime_outbox WHERE NOT sent"))
        seconds = time.monotonic() - started
        cpu = node.metric("process_cpu_seconds_total") - cpu
        megabytes = node.metric("process_resident_memory_bytes") / 1e6
    about = f"{len(calls) / seconds:,.0f} a second, {cpu / len(calls) * 1e6:.0f} µs of CPU each"
    return seconds, f"{about}, {megabytes:.0f} MB"


def ingest(servers, pythons, size):
    for name, (divisions, daily, count, shuffled) in BACKLOGS.items():
        events = backlog(divisions, daily, int(count * size), shuffled)
        compare(name, {label: drain(servers, python, *events) for label, python in pythons.items()})


def solve_all(servers, python, count, solvers=1, contract=SETTINGS, **settings):
    """Seconds from `markup.due` for all divisions until the last markup is published."""
    with installation(servers, python, **settings) as (site, outsider):
        site.start_each(PLANNING)
        for _ in range(solvers - 1):
            site.start("markup-solver").wait_until_ready()
        names = [f"garage-{number}" for number in range(count)]
        calls = bring_to_cutoff(site, outsider, names, 60, PLANNING, random.Random(1), contract)
        markups = outsider.follow("markups", lambda record: json.loads(record.value)["data"])
        started = time.monotonic()
        send(outsider, calls)
        site.wait_for(lambda: len(markups) >= count, PATIENCE_SECONDS)
        optimal = sum(markup["status"] == "optimal" for markup in markups)
        return time.monotonic() - started, f"{optimal} optimal"


def due(servers, pythons, size):
    count = round(100 * size)
    plain = SETTINGS.model_copy(update={"lineup": SETTINGS.lineup.model_copy(update={"method": "none"})})
    times = {"no lineups": solve_all(servers, sys.executable, count, contract=plain)}
    times |= {label: solve_all(servers, python, count) for label, python in pythons.items()}
    compare(f"{count} divisions of 60 reserves due at once", times)


def replicas(servers, _, size):
    count = round(40 * size)
    times = {f"{n} of them": solve_all(servers, sys.executable, count, n, job_processes=1) for n in (2, 1)}
    compare(f"{count} divisions, and solvers with one process each", times)


def replay(_, pythons, size):
    with tempfile.TemporaryDirectory(prefix="extraboard-") as folder:
        times, first = {}, dt.date(2025, 1, 5)
        write_division(Path(folder), World(60, first - 91 * DAY, first + round(364 * size - 1) * DAY, first))
        settings = Path(folder, "division.toml")
        written = settings.read_text()
        for label, python in pythons.items():
            settings.write_text('lineup.method = "none"\n' * (python == sys.executable) + written)
            done = measure(python, "-m", "extraboard", "replay", folder, "--json")
            times[label] = done.seconds, f"{done.cpu_seconds:.1f} s of CPU, {done.megabytes:.0f} MB"
    compare("replay of a year with 60 reserves, without lineups", times)


def compare(name, times):
    print(name)
    last = list(times.values())[-1][0]
    for label, (seconds, about) in times.items():
        print(f"  {label:12}{seconds:7.1f} s  {seconds / last:5.2f}×  {about}", flush=True)


PARTS = {part.__name__: part for part in (ingest, due, replicas, replay)}


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks.scale")
    parser.add_argument("release", type=Path, nargs="?")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--size", type=float, default=1, help="scales every part")
    asked = parser.parse_args()
    pythons = {"now": sys.executable}
    if asked.release:
        pythons["the release"] = str(asked.release.resolve() / ".venv/bin/python")
    with ExitStack() as stack:
        wanted = (kafka.broker(), postgres.server(durable=True)) if set(asked.only) - {"replay"} else ()
        servers = [stack.enter_context(each) for each in wanted]
        for name in asked.only:
            PARTS[name](servers, pythons, asked.size)


if __name__ == "__main__":
    main()
