"""What the overview concludes."""

from markupsafe import escape

from extraboard.domain.calendar import DAY
from extraboard.domain.settings import Slots
from extraboard.domain.wording import span
from extraboard.events.alerts import AlertCleared, AlertRaised
from extraboard.events.divisions import DivisionConfigured
from extraboard.events.markups import MarkupDrafted
from extraboard.events.triggers import AmendmentRequested
from extraboard.runtime.database import reading
from extraboard.services.console.monitoring.standings import standings
from tests.services.console.agency import BOARD, HERE, NEXT, THIS_MARKUP, TODAY, TUESDAY
from tests.support.garage import CUTOFF, START, at, settings


def stand(garage, now=None):
    with reading(garage.engine) as connection:
        return standings(connection, now or garage.now)


def test_the_worst_division_comes_first(agency):
    for name in ("a", "b"):
        agency.send(DivisionConfigured(division=name, effective_from=START, settings=settings(name=name)))
    alert = {"division": "b", "alert": "1", "kind": "from_a_later_release", "date": TODAY}
    agency.send(AlertRaised(**alert, message="Something."))
    assert [each.id for each in stand(agency)] == ["north", "b", "a"]
    agency.send(AlertCleared(**alert))
    assert [each.id for each in stand(agency)] == ["north", "a", "b"]


def test_a_horizon_in_progress_is_held_against_its_days_so_far(agency):
    (north,) = stand(agency)
    assert (north.progress.figures.date, north.verdict, north.next_horizon) == (TODAY - DAY, "above", NEXT)
    assert north.progress.best_case.expected < north.score.cumulative[-1].expected


def test_the_shortest_day_is_named_first(agency, console):
    days = stand(agency)[0].cover.lacking
    assert days[0].date == TUESDAY and TODAY in [day.date for day in days[1:]]
    assert [day.hours for day in days] == sorted((day.hours for day in days), reverse=True)
    assert "Tomorrow: likely" in console.get("/").text


def test_a_span_of_days_says_each_year_once():
    assert span(START, 14) == "Jan 4 – Jan 17, 2026"
    assert span(CUTOFF, 2) == "Dec 31, 2025 – Jan 1, 2026"
    assert span(START, 1) == "Jan 4, 2026"


def test_an_old_outlook_reassures_nobody(agency):
    assert stand(agency)[0].days_ahead
    assert stand(agency, at(TODAY + 2 * DAY, 9))[0].days_ahead == []


def test_a_markup_that_awaits_approval_is_a_task(newcomer):
    newcomer.configure(rules={"require_approval": True}).load().plan()
    assert [each.horizon_start for each in stand(newcomer)[0].awaiting_approval] == [START]
    assert stand(newcomer, at(CUTOFF, 12))[0].awaiting_approval == []


def test_an_unforeseen_kind_of_alert_is_still_shown(console, agency):
    agency.send(AlertRaised(**HERE, alert="1", kind="depot_flooded", date=TODAY, message="<b>Wet</b>"))
    page = console.get("/alerts").text
    assert "Depot flooded" in page
    assert "&lt;b&gt;Wet" in page


def test_a_broken_rule_is_shown_once(console, agency):
    slots = {"Sat-Sun": Slots(most=0)}
    pin = {BOARD[0].id: "Sat-Sun"}
    agency.send(AmendmentRequested(**HERE, horizon_start=START, author="Ann", pin=pin, slots=slots))
    draft = agency.last(MarkupDrafted)
    page = console.get("/markup", params=THIS_MARKUP | {"draft": draft.draft}).text
    assert {page.count(escape(rule.message)) for rule in draft.broken_rules} == {1}
