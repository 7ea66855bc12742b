"""A small synthetic division for the desk's tests, and a dispatcher who sends its forms."""

import html
import itertools
import re
import sys
import time

from extraboard.domain.calendar import DAY
from extraboard.events.absences import FeedChecked
from extraboard.events.shapes import DaySettled, HistorySettled
from extraboard.events.triggers import MarkupPosted
from extraboard.feeds.division import load_division
from extraboard.feeds.portable import pack_mapping
from extraboard.services.wiring import SERVICES
from tests.services.console.agency import HERE, NAMES
from tests.support.garage import DIVISION, START, ZONE, Garage, at, board
from tests.support.programs import ROOT

EVE, MONDAY = START - DAY, START + DAY
_RUNS = """service_id,run_id,event_type,start_time,end_time
daily,101,Operator,06:00:00,10:00:00
daily,101,Operator,10:00:00,14:00:00
daily,102,Operator,07:00:00,10:00:00
daily,102,Operator,14:00:00,18:00:00
"""
_TOKENS = itertools.count()


def staffed(garage, **settings):
    """Four reserves, who are all at work from Sunday to Tuesday."""
    reserves = [each.model_copy(update={"name": name}) for each, name in zip(board(4), NAMES, strict=False)]
    garage.configure(reserves, horizon_weeks=1, **settings).load(days=7).plan()
    days_off = {"R1": "Wed-Thu", "R2": "Thu-Fri", "R3": "Fri-Sat", "R4": "Wed-Thu"}
    garage.send(MarkupPosted(division=DIVISION, horizon_start=START, assignment=days_off))
    return garage


def hear_from_feed(garage):
    garage.send(FeedChecked(division=DIVISION, date=garage.now.astimezone(ZONE).date()))


def doubt(garage, day):
    """What absence-ingest says after it has refused a file for that day."""
    marker = max(garage.said(DaySettled) + garage.said(HistorySettled), key=lambda each: each.revision)
    garage.send(marker.model_copy(update={"revision": marker.revision + 1, "doubted_days": ((day, day),)}))


def give_schedule(garage, folder):
    (tods := folder / DIVISION / "tods").mkdir(parents=True)
    (tods / "run_events.txt").write_text(_RUNS)
    (tods.parent / "division.toml").write_text(
        f'name = "North"\ntimezone = "{ZONE.key}"\nfirst_horizon = {START}\n[schedule]\ntods = "tods"\n'
    )
    garage.send(*pack_mapping(load_division(tods.parent)))


def submit(console, action, author="Ana", date=START, **fields):
    form = HERE | {"action": action, "date": str(date), "author": author, "token": str(next(_TOKENS))}
    return console.post("/desk", data=form | fields)


def words_at(console, address="/desk?division=north"):
    answer = console.get(address)
    assert answer.status_code == 200, answer.text
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", answer.text)).split())


def live_from(site, prepare, now):
    """Fills an installation's store up to `now`, from which the clock of its processes then runs."""
    garage = Garage(site.deployment.open_store(create=True), *SERVICES)
    prepare(garage).tick(at(EVE, 16))
    garage.tick(now)
    garage.engine.dispose()
    site.program = (sys.executable, "-P", ROOT / "tests/releases/at.py", now.timestamp() + 60 - time.time())
