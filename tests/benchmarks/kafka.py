"""The services on Kafka and PostgreSQL, each in its own process, on synthetic absences.

python -m tests.benchmarks.kafka [latency] [divisions] [memory] [--size 0.1]
"""

import argparse
import itertools
import json
import random
import tempfile
import time
from pathlib import Path

import numpy as np

from extraboard.domain.calendar import DAY, cutoff_day, days_between
from extraboard.events.absences import DayClosed
from extraboard.events.envelope import announce
from extraboard.events.triggers import MarkupDue
from extraboard.live.loops import now
from extraboard.services.wiring import SERVICES
from tests.faults.story import story
from tests.support import kafka, postgres
from tests.support.outsider import Outsider
from tests.support.processes import Site
from tests.support.traffic import editions, is_at_rest, send, settings_at, sick_call

PATIENCE_SECONDS = 1800
RNG = random.Random(1)
SETTINGS = settings_at(now(), 1)
CALENDAR, HORIZON = SETTINGS.calendar, SETTINGS.first_horizon
PROBED = [f"probed-{number}" for number in range(5)]


def row(name, text):
    print(f"{name:38}{text}", flush=True)


def events_of(said):
    return [announce(data, "benchmark", CALENDAR.cutoff(HORIZON)) for data in said]


def rest(site, services=SERVICES):
    site.wait_for(lambda: is_at_rest(site, services), PATIENCE_SECONDS, 0.5)


def bring_to_cutoff(site, outsider, divisions, board, services=SERVICES, rng=RNG, settings=SETTINGS):
    """Four weeks of history and the cutoff's scenarios. Returns each division's `markup.due`."""
    cutoff = cutoff_day(HORIZON)
    send(outsider, events_of(each for name in divisions for each in editions(rng, name, settings, board)))
    calls = [
        sick_call(rng, name, f"{day}/{number}", CALENDAR.start_of(day), 480)
        for name in divisions
        for day in days_between(cutoff - 27 * DAY, cutoff)
        for number in range(round(board * rng.uniform(0.4, 0.7)))
    ]
    send(outsider, events_of([*calls, *(DayClosed(division=name, date=cutoff) for name in divisions)]))
    rest(site, services)
    return events_of(MarkupDue(division=name, horizon_start=HORIZON) for name in divisions)


class Probe:
    """Each absence adds an hour to a day, so a score says how many of that day's it holds."""

    def __init__(self, site, outsider, board):
        self.site, self.outsider = site, outsider
        site.start_each(SERVICES)
        send(outsider, bring_to_cutoff(site, outsider, PROBED, board))
        rest(site)
        self.scores = outsider.follow("scores", self._scored)

    def run(self, rate, until):
        """Reports the seconds from each send to the arrival of a score that holds it."""
        sent, started = {}, time.monotonic()
        for number in itertools.count():
            time.sleep(max(0, (due := started + number / rate) - time.monotonic()))
            if until(number):
                break
            division, day = RNG.choice(PROBED), HORIZON + RNG.randrange(14) * DAY
            call = sick_call(RNG, division, f"probe/{number}", CALENDAR.start_of(day), 60)
            sent.setdefault((division, str(day)), []).append(due)
            send(self.outsider, events_of([call.model_copy(update={"employee": None})]))
        self.site.wait_for(lambda: len(self._waits(sent)) == number, PATIENCE_SECONDS, 1)
        middle, high, most = np.percentile(self._waits(sent), (50, 95, 100))
        return f"median {middle:.2f} s, 95th {high:.2f} s, most {most:.2f} s ({number:,} at {rate}/s)"

    def _waits(self, sent):
        waits, counted = [], {}
        for key, hours, arrived in filter(None, list(self.scores)):
            waits += [arrived - at for at in sent.get(key, [])[counted.get(key, 0) : hours]]
            counted[key] = max(hours, counted.get(key, 0))
        return waits

    @staticmethod
    def _scored(record):
        event = json.loads(record.value)
        if event["type"] != "extraboard.day.scored.v1":
            return None
        data = event["data"]
        return (data["division"], data["date"]), round(data["realized"]["open_hours"]), time.monotonic()


def latency(site, outsider, asked):
    probe = Probe(site, outsider, asked.board)
    row("absence to score", probe.run(10, lambda number: number >= 300 * asked.size))


def divisions(site, outsider, asked):
    probe = Probe(site, outsider, asked.board)
    names = [f"garage-{number}" for number in range(round(100 * asked.size))]
    due = bring_to_cutoff(site, outsider, names, asked.board)
    markups = outsider.follow("markups", lambda record: (json.loads(record.value)["data"], time.monotonic()))
    started = time.monotonic()
    send(outsider, due)

    def published():
        return {data["division"]: (data, at) for data, at in list(markups) if data["division"] in names}

    def done(_):
        assert time.monotonic() - started < PATIENCE_SECONDS, f"only {len(published())} were published"
        return len(published()) == len(names)

    waits = probe.run(5, done)
    seconds = max(at for _, at in published().values()) - started
    optimal = sum(data["status"] == "optimal" for data, _ in published().values())
    about = f"boards of {asked.board}, one solver, {optimal} optimal"
    row(f"{len(names)} divisions due at once", f"all published in {seconds:.0f} s ({about})")
    row("absence to score meanwhile", waits)


def memory(site, outsider, asked):
    """Resident megabytes after each quarter of a long story."""
    nodes, horizons = site.start_each(SERVICES), max(2, round(26 * asked.size))
    events = story(1, now(), divisions=2, horizons=horizons, absences=int(100_000 * asked.size))
    sizes, steps = {name: [] for name in nodes}, 20
    for step in range(steps):
        send(outsider, events[len(events) * step // steps : len(events) * (step + 1) // steps])
        rest(site)
        if (step + 1) % (steps // 4) == 0:
            for name, node in nodes.items():
                sizes[name].append(node.metric("process_resident_memory_bytes") / 1e6)
    row("memory in MB, by quarter", f"{len(events):,} events, {horizons} horizons of 2 divisions")
    for name, each in sizes.items():
        row(f"  {name}", " ".join(f"{size:4.0f}" for size in each) + f"  last/second {each[3] / each[1]:.2f}")


PARTS = {part.__name__: part for part in (latency, divisions, memory)}


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks.kafka")
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument("--size", type=float, default=1, help="scales every part")
    parser.add_argument("--board", type=int, default=14, help="reserves in each division")
    asked = parser.parse_args()
    if unknown := set(asked.parts) - set(PARTS):
        parser.error(f"{min(unknown)} is not a part")
    with kafka.broker() as broker, postgres.server(durable=True) as server:
        for name in asked.parts or PARTS:
            with (
                tempfile.TemporaryDirectory(prefix="extraboard-") as folder,
                Site.on(Path(folder), broker, server, kafka_partitions=6, grace_seconds=3600) as site,
                Outsider.at(site) as outsider,
            ):
                PARTS[name](site, outsider, asked)


if __name__ == "__main__":
    main()
