"""From Enter on a call to its suggestion on screen, in Chromium. The targets: 1 s embedded, 2 s on Kafka.

A synthetic division runs in a real process. Beside each call, the same page is loaded with nothing to do.

python -m tests.benchmarks.desk [--board 70] [--calls 12] [--kafka] [--screenshot FILE]
"""

import argparse
import statistics
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from playwright.sync_api import sync_playwright

from extraboard.domain.patterns import STANDARD_PATTERNS
from extraboard.events.absences import FeedChecked
from extraboard.events.triggers import MarkupPosted
from tests.services.console.desk_support import EVE, live_from
from tests.support import kafka, postgres
from tests.support.garage import DIVISION, START, absence, at, board
from tests.support.processes import Site
from tests.support.programs import require


def division_of(size):
    def prepare(garage):
        reserves = board(size)
        garage.configure(reserves, horizon_weeks=1).load(days=14, each_day=size // 5).plan()
        days_off = {each.id: STANDARD_PATTERNS[n % 7] for n, each in enumerate(reserves)}
        known = [
            absence(f"K{n}", START, 5 + n % 11, 12.5 + n % 11, run=str(100 + n), declared_at=at(EVE, 9))
            for n in range(size // 3)
        ]
        garage.send(MarkupPosted(division=DIVISION, horizon_start=START, assignment=days_off), *known)
        garage.tick(at(EVE, 15))
        garage.send(FeedChecked(division=DIVISION, date=EVE))
        return garage

    return prepare


def seconds_for(action, *arguments):
    started = time.monotonic()
    action(*arguments)
    return time.monotonic() - started


def take_call(page, run):
    page.keyboard.press("Enter")
    page.wait_for_function(
        "run => document.querySelector('.chosen')?.ariaLabel === `Run ${run}`", arg=run, polling=10
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--board", type=int, default=70)
    parser.add_argument("--calls", type=int, default=12)
    parser.add_argument("--kafka", action="store_true", help="on Kafka and PostgreSQL")
    parser.add_argument("--screenshot", type=Path)
    options = parser.parse_args()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        servers = [stack.enter_context(start()) for start in (kafka.broker, postgres.server) if options.kafka]
        site = stack.enter_context(Site.on(folder, *servers) if servers else Site(folder))
        live_from(site, division_of(options.board), at(START, 7))
        address = f"http://127.0.0.1:{site.start().wait_until_ready().port}/desk?division={DIVISION}"
        chromium = require("chromium", "install it")
        browser = stack.enter_context(sync_playwright()).chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1440, "height": 900}, bypass_csp=True)
        page.set_default_timeout(120_000)
        calls, loads = [], []
        for number in range(options.calls + 1):
            loads.append(seconds_for(page.goto, address))
            page.fill("#author", "Dispatch")
            for name, value in {"run": 500 + number, "start": 8 + number % 8, "end": 13 + number % 8}.items():
                page.fill(f"#call [name={name}]", str(value))
            calls.append(seconds_for(take_call, page, str(500 + number)))
        if options.screenshot:
            page.evaluate("scrollTo(0, 0)")
            page.screenshot(path=options.screenshot)
    call, load = statistics.median(calls[1:]), statistics.median(loads[1:])
    print(f"{options.board} reserves, {'Kafka' if options.kafka else 'embedded'}, {options.calls} calls")
    print(f"call to suggestion: median {call:.2f} s, slowest {max(calls[1:]):.2f} s, first {calls[0]:.2f} s")
    print(f"loading the page: median {load:.2f} s; a call takes {call / load:.1f} times that")


if __name__ == "__main__":
    main()
