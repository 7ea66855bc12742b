"""What a reserve sees and says, and what is kept from them."""

import datetime as dt
import re

import pytest
from icalendar import Calendar

from extraboard.domain.calendar import DAY
from extraboard.events.divisions import DivisionConfigured, RosterUpdated
from extraboard.events.markups import MarkupDrafted, MarkupPublished
from extraboard.events.triggers import AmendmentRequested
from extraboard.services.wiring import SERVICES
from tests.services.console.agency import BOARD, HERE, NEXT, TODAY, TUESDAY
from tests.services.console.records.clerk import words
from tests.support.console import signed_in
from tests.support.garage import CUTOFF, DIVISION, START, WEEKEND_FIRST, Garage, absence, at, board, settings
from tests.support.people import bearer, enrol, shown_secret, visitor


def as_reserve(console, garage, id_):
    browser = visitor(console)
    browser.headers.update(bearer(enrol(garage, f"reserve {id_}", ("reserve", DIVISION, id_))))
    return browser


def rank(browser, *choices):
    return browser.put("/api/v1/me/choices", json={"choices": choices})


def test_a_ranking_is_checked_and_changes_nobody_elses(console_of, depot):
    console = console_of(depot)
    one, two = (as_reserve(console, depot, id_) for id_ in ("R1", "R2"))
    for wrong, cause in [("Mon-Thu", "not on offer"), ("never", "not a days-off"), ("sat/sun", "twice")]:
        assert cause in rank(one, "Sat-Sun", wrong).json()["detail"]
    meddling = {"choices": ["wed/thu"], "reserve": "R2", "id": "R2"}
    assert one.put("/api/v1/me/choices", params={"reserve": "R2"}, json=meddling).json()["choices"] == [
        "Wed-Thu"
    ]
    theirs = two.get("/api/v1/me", params={"reserve": "R1", "id": "R1"}).json()
    assert (theirs["id"], theirs["choices"], theirs["days_off"]) == ("R2", list(WEEKEND_FIRST), [])
    assert (theirs["next_horizon"], dt.datetime.fromisoformat(theirs["deadline"])) == (
        str(START),
        at(CUTOFF + DAY, 3),
    )
    assert "No days off have been posted" in words(two.get("/me"))
    depot.now = at(CUTOFF + DAY, 3)
    assert two.get("/api/v1/me").json()["next_horizon"] == str(START + 14 * DAY)
    depot.send(RosterUpdated(**HERE, effective_from=CUTOFF, reserves=board(1)))
    assert {two.get("/api/v1/me").status_code, two.get("/me").status_code, rank(two).status_code} == {404}


def test_a_reserve_ranks_what_the_next_horizon_offers(console_of, depot):
    later = settings(patterns=["Mon-Tue", "Sat-Wed", "Thu-Fri", "Sat-Sun"])
    depot.send(DivisionConfigured(**HERE, effective_from=START, settings=later))
    one = as_reserve(console_of(depot), depot, "R1")
    assert one.get("/api/v1/me").json()["patterns"] == list(later.patterns)
    assert [rank(one, name).status_code for name in ("Sun-Mon", "Sat-Wed")] == [422, 200]


def test_a_reserve_ranks_the_patterns_of_their_kind(console_of, depot):
    plain, tens = board(2)
    kinds = {"tens": {"patterns": ["Fri-Sat-Sun", "Sat-Sun-Mon"], "guarantee_hours": 10}}
    depot.configure([plain, tens.model_copy(update={"kind": "Tens"})], kinds=kinds)
    one, two = (as_reserve(console_of(depot), depot, id_) for id_ in ("R1", "R2"))
    assert two.get("/api/v1/me").json()["patterns"] == list(settings(kinds=kinds).kinds["tens"].patterns)
    assert [rank(each, "Sat-Sun-Mon").status_code for each in (one, two)] == [422, 200]


@pytest.mark.slow
def test_the_markup_goes_by_what_was_ranked_before_its_cutoff(console_of, garage):
    garage = Garage(garage.engine, *SERVICES).configure().load()
    console = console_of(garage)
    one, two = (as_reserve(console, garage, id_) for id_ in ("R1", "R2"))
    rank(one, "Tue-Wed", "Mon-Tue")
    garage.now = at(CUTOFF + DAY, 4)  # the clock is an hour late
    rank(one, "Fri-Sat")
    rank(two, "Mon-Tue")
    garage.tick(garage.now)

    def wishes(kind):
        return [each.choices for each in garage.last(kind).briefing.members[:2]]

    assert wishes(MarkupPublished) == [("Tue-Wed", "Mon-Tue"), WEEKEND_FIRST]
    garage.now = at(START, 9)
    rank(two, "Sat-Sun")  # for the next horizon
    garage.send(AmendmentRequested(**HERE, horizon_start=START, author="desk", afresh=True))
    assert wishes(MarkupDrafted) == [("Fri-Sat",), ("Mon-Tue",)]
    published = garage.last(MarkupPublished)
    assert one.get("/api/v1/me").json()["days_off"] == list(map(str, published.days_off["R1"]))


@pytest.mark.slow
def test_a_reserve_sees_their_own_days_and_work_and_nothing_of_others(console_of, agency):
    console, run = console_of(agency), "7;X,\r\nEND:VEVENT"
    agency.send(absence("of-E77", TUESDAY, 15, 22, employee="E77", run=run, declared_at=agency.now))
    agency.tick(at(TODAY, 17))
    lineup = console.get(f"/api/v1/lineups/{TUESDAY}", params=HERE, headers=signed_in("dispatcher")).json()
    line = next(each for each in lineup["worked"] if each["work"])
    markup, id_ = agency.last(MarkupPublished, horizon_start=START), line["reserve"]
    browser = as_reserve(console, agency, id_)
    me = browser.get("/api/v1/me")
    duty = me.json()["duties"][-1]
    assert (duty["date"], duty["report"], me.json()["next_horizon"]) == (
        str(TUESDAY),
        line["report"],
        str(NEXT),
    )
    assert [each["start"] for each in duty["work"]] == [each["start"] for each in line["work"]]

    wanted = next(each for each in WEEKEND_FIRST if each != markup.assignment[id_])
    why = browser.get("/me/why-not", params={"horizon": str(START), "pattern": wanted})
    assert len(re.search('id="answer">(.*)</p>', why.text)[1]) > 20
    address = shown_secret(browser.post("/me/calendar"))
    feed = console.get(address)
    others = [text for each in BOARD if each.id != id_ for text in (each.id, each.name) if text]
    for seen in (me.text, words(browser.get("/me")), words(why), feed.text):
        assert [text for text in (*others, "E77", "ahead-") if text in seen] == []

    events = Calendar.from_ical(feed.content).events
    assert [each.start for each in events if each["summary"] == "Day off"] == markup.days_off[id_]
    assert events[-1].start == dt.datetime.fromisoformat(line["report"])
    agency.send(DivisionConfigured(**HERE, effective_from=TODAY, settings=settings(name=run)))
    again = Calendar.from_ical(console.get(address).content).events
    assert [each["uid"] for each in again] == [each["uid"] for each in events]
    assert again[-1]["location"] == "7;X,  END:VEVENT"

    assert console.get("/api/v1/me", headers=bearer(address.partition("key=")[2])).status_code == 401
    newer = shown_secret(browser.post("/me/calendar"))
    assert (console.get(address).status_code, console.get(newer).status_code) == (410, 200)
    browser.post("/me/calendar", data={"stop": "true"})
    assert console.get(newer).status_code == 410
