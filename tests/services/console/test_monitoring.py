"""What the monitoring pages, the alerts and the metrics say: never that all is well, unless it is."""

import datetime as dt
import html
import re

import pytest
from prometheus_client.parser import text_string_to_metric_families

from extraboard.domain.calendar import DAY
from extraboard.domain.wording import number
from extraboard.events.absences import AbsenceRetracted
from extraboard.events.alerts import AlertAcknowledged, AlertRaised
from extraboard.events.lineups import LineupChanged
from extraboard.events.markups import MarkupPublished
from extraboard.events.scores import HorizonScored, OutlookUpdated
from extraboard.runtime import dead_letters
from extraboard.runtime.oversight import oversee
from extraboard.runtime.timekeeping import Timekeeper
from extraboard.services.wiring import SERVICES
from tests.services.console.agency import HERE
from tests.services.console.desk_support import doubt, submit
from tests.services.console.records.clerk import Clerk, words
from tests.services.console.test_standing import stand
from tests.services.evaluator.test_ahead import EVE, calls, until_the_eve
from tests.support.console import serving
from tests.support.garage import CUTOFF, START, Garage, absence, at, board
from tests.support.snapshots import Snapshot

ALL_CLEAR = "Nothing just now"


def heard(garage):
    """Word from the feed, which changes no coming day."""
    garage.send(absence(f"word at {garage.now}", CUTOFF, 6, 6.25))


def calm_morning(garage):
    """The first day of a week's horizon."""
    until_the_eve(garage).tick(at(EVE, 16))
    heard(garage)
    garage.tick(at(START, 4))


class Watcher(Clerk):
    def answers(self, path="/monitor"):
        """The tone and the headline for each of the three questions."""
        page = self.console.get(path, params=HERE).text
        found = re.findall(r'card answer (\w+)">.*?"headline">(.*?)</p>', page, re.DOTALL)
        return [(tone, html.unescape(headline)) for tone, headline in found]

    def link(self, path, text):
        page = self.console.get(path, params=HERE).text
        return html.unescape(re.search(rf'href="([^"]+)">[^<]*{text}', page)[1])

    def alert(self, kind):
        alerts = self.console.get("/api/v1/alerts").json()
        return next((each for each in alerts if each["kind"] == kind), None)

    def acknowledge(self, alert, /, **fields):
        form = HERE | {"alert": alert["alert"], "revision": alert["revision"], "author": "Ann"}
        return self.console.post("/alerts/acknowledge", data=form | fields)

    def gauge(self, name, label):
        families = text_string_to_metric_families(self.console.get("/metrics").text)
        samples = next(each for each in families if each.name == f"extraboard_{name}").samples
        return {sample.labels[label]: sample.value for sample in samples}


@pytest.fixture(scope="module")
def snapshot(tmp_path_factory):
    return Snapshot(tmp_path_factory.mktemp("calm"), calm_morning, *SERVICES)


@pytest.fixture
def north(snapshot, tmp_path):
    with (
        snapshot.copied(tmp_path / "store") as garage,
        serving(garage.engine, lambda: garage.now) as console,
    ):
        yield Watcher(garage, console, tmp_path / "north")


@pytest.mark.parametrize("path", ["/", "/monitor"])
def test_green_gives_its_dates_and_lasts_only_while_the_data_is_fresh(north, path):
    assert north.answers(path) == [
        ("good", "Yes, through Sat, Jan 10"),
        ("quiet", "Too early to tell"),
        ("good", ALL_CLEAR),
    ]
    north.garage.now = at(START, 17)
    covered, _, to_do = north.answers(path)
    assert (covered, to_do) == (("quiet", "Unknown"), ("warn", "1 thing to do"))
    assert "No word of absences has come in since" in north.see(path)
    assert "risk" not in north.see(path)
    assert north.gauge("days_ahead", "state")["unknown"] == 7


def test_thirty_sick_calls_for_tomorrow_are_a_task_at_once_which_leads_to_their_day(north):
    calls(north.garage, range(30), START + DAY)
    for path in ("/", "/monitor"):
        assert north.answers(path)[2] == ("bad", "1 thing to do")
        assert "Tomorrow: likely 27 short" in north.see(path)  # and the usual one, against four reserves
        assert north.link(path, "a day ahead is short") == "/day?division=north&date=2026-01-05"
    assert "30 absences of regular operators" in north.see("/day", date=START + DAY)
    assert north.gauge("days_ahead", "state")["short"] == 1


def test_an_alert_is_in_hand_until_it_gets_much_worse_and_keeps_its_note_once_cleared(north):
    garage = north.garage
    calls(garage, range(10), START + DAY)
    alert = north.alert("day_short")
    assert north.acknowledge(alert, author=" ").status_code == 422
    assert north.acknowledge(alert, alert="another").status_code == 404
    assert north.acknowledge(alert, note="<b>Calling in</b>").status_code == 303
    garage.settle()
    assert garage.last(AlertAcknowledged).author == "Ann"
    assert north.see("/alerts").count("<b>Calling in</b>") == 1
    covered, _, to_do = north.answers()
    assert (covered[0], to_do) == ("warn", ("quiet", "Nothing new; 1 in hand"))

    calls(garage, range(10, 30), START + DAY)
    north.acknowledge(alert, author="Ben")  # from a page that still shows ten calls
    assert north.answers()[2] == ("bad", "1 thing to do")

    garage.send(*(AbsenceRetracted(**HERE, id=f"sick-{n}", declared_at=garage.now) for n in range(30)))
    garage.tick(garage.now)
    assert north.answers()[2] == ("good", ALL_CLEAR)
    assert re.search(r"No open alerts.*Cleared.*Ann acknowledged.*Calling in.*Ben", north.see("/alerts"))


def test_absences_that_wait_under_a_mistyped_division_are_a_task(north):
    north.garage.send(absence("a", START).model_copy(update={"division": "nroth"}))
    north.garage.watch(dt.timedelta(minutes=2))
    assert north.answers("/")[2] == ("warn", "1 thing to do")
    assert "import its folder" in words(north.console.get(north.link("/", "“nroth”, which is not set up")))


def test_a_record_that_names_no_division_is_a_task_until_it_is_discarded(north):
    def to_do():
        oversee(garage.engine, Timekeeper(lambda: garage.now))
        garage.settle()
        return north.answers("/")[2]

    garage = north.garage
    with garage.engine.begin() as connection:
        dead_letters.set_aside(connection, "absence-ingest", "absences/0/7", b"{", "not JSON", garage.now)
    assert to_do() == ("warn", "1 thing to do")
    assert "One reason: not JSON" in words(north.console.get(north.link("/", "set aside")))
    with garage.engine.begin() as connection:
        dead_letters.discard(connection, *dead_letters.waiting(connection), garage.now)
    assert to_do() == ("good", ALL_CLEAR)


def test_absences_that_wait_show_before_any_division_is_set_up(newcomer):
    newcomer.send(absence("a", START))
    newcomer.watch(dt.timedelta(minutes=2))
    with serving(newcomer.engine, lambda: newcomer.now) as console:
        assert "Records came for “north”, which is not set up" in words(console.get("/"))


def test_a_lineup_that_failed_is_a_task_and_the_desk_says_why(north):
    failure = {"kind": "lineup_failed", "severity": "critical", "message": "It ran out of memory."}
    north.garage.send(AlertRaised(**HERE, **failure, alert="1", date=START, day=START + DAY))
    desk = north.link("/", "the lineup could not be made")
    assert "It ran out of memory." in words(north.console.get(desk))


def test_a_day_without_word_of_its_absences_shows_no_zeros(north):
    north.garage.now = at(START, 17)
    page = north.see("/day", date=START)
    assert re.search("Uncovered so far Unknown .*Best case so far Unknown Open work so far Unknown", page)


def test_a_day_in_doubt_is_not_green_beyond_the_week_either(north):
    outlook, day = north.garage.last(OutlookUpdated), START + 9 * DAY
    doubt(north.garage, day)
    days = (*outlook.days, *(outlook.days[-1].model_copy(update={"date": d}) for d in (day - DAY, day)))
    north.garage.send(outlook.model_copy(update={"revision": outlook.revision + 9, "days": days}))
    (standing,) = stand(north.garage)
    assert [standing.cover_on(each).state for each in (day - DAY, day)] == ["covered", "unknown"]


def test_a_day_that_is_listed_as_unknown_has_no_zero_in_the_metrics(north):
    north.garage.send(absence("noon", START, 12, 13, declared_at=at(EVE, 12)))
    north.garage.tick(north.garage.now)
    assert north.gauge("lineup_uncovered_hours", "day") == {"today": 0}
    north.garage.configure(board(4), horizon_weeks=1, silent_after_days=9, unknown_days=[START])
    assert north.gauge("lineup_uncovered_hours", "day") == {}
    assert "The absences of Sun, Jan 4 are missing or in doubt." in north.see("/monitor")


def test_a_lineup_that_has_not_taken_in_todays_calls_reassures_nobody(north):
    without_lineups = Garage(north.garage.engine, "absence-ingest", "evaluator", "console")
    without_lineups.now = north.garage.now
    calls(without_lineups, range(30))
    north.garage.now = without_lineups.now
    (tone, headline), _, to_do = north.answers()
    assert (tone, headline[:13], to_do) == ("warn", "Today: likely", ("warn", "1 thing to do"))
    assert "lacks the latest absences" in north.see("/monitor")
    assert north.gauge("lineup_uncovered_hours", "day") == {}


def test_work_that_the_desk_leaves_uncovered_shows_without_the_evaluator(north):
    garage = north.garage
    garage.send(absence("noon", START, 12, 14, declared_at=at(EVE, 12)))
    garage.tick(garage.now)
    assert north.answers()[0][0] == "good"
    lineup = garage.last(LineupChanged, date=START)
    submit(north.console, "leave", job=lineup.jobs[0].id, based_on=lineup.version, reason="No bus")
    without_evaluator = Garage(garage.engine, "lineups", "console")
    without_evaluator.now = garage.now
    without_evaluator.settle()
    assert north.answers()[0] == ("bad", "Today: 2 h uncovered")
    assert "look at the evaluator" in north.see("/monitor")
    assert north.gauge("lineup_uncovered_hours", "day") == {"today": 2}
    garage.settle()
    assert "look at the evaluator" not in north.see("/monitor")


def test_one_unknown_day_counts_as_unchecked_unless_it_only_awaits_its_markup(north):
    north.garage.configure(board(4), horizon_weeks=1, silent_after_days=9, unknown_days=[START + 3 * DAY])
    assert north.gauge("days_unchecked", "division") == {"north": 1}
    north.garage.tick(at(START + DAY, 4))
    heard(north.garage)
    north.garage.tick(north.garage.now)
    assert north.gauge("days_ahead", "state")["unknown"] == 2
    assert north.gauge("days_unchecked", "division") == {"north": 1}


def test_the_markup_page_leads_with_uncovered_hours(console, agency):
    markup = agency.last(MarkupPublished)
    page, expected = (
        Watcher(agency, console, None).see("/markup", horizon=markup.horizon_start),
        markup.expected,
    )
    band = f"{number(expected.uncovered_low)}–{number(expected.uncovered_high)}"
    lead = f"Expected uncovered {number(expected.uncovered_hours)} h 10–90% band: {band} h"
    assert f"{lead}; best case {number(expected.cancelled_hours)} h" in page


def test_an_outlook_of_today_alone_says_so(north):
    outlook = north.garage.last(OutlookUpdated)
    north.garage.send(outlook.model_copy(update={"revision": outlook.revision + 1, "days": outlook.days[:1]}))
    for path in ("/", "/monitor"):
        covered, _, to_do = north.answers(path)
        assert (covered, to_do[0]) == (("quiet", "Only today is checked"), "quiet")


def test_each_tile_of_the_outlook_links_to_its_day(north):
    outlook = north.console.get("/monitor", params=HERE).text.partition('class="outlook"')[2]
    dates = re.findall(r"date=([\d-]+)", outlook.partition("</ol>")[0])
    assert dates == [str(START + ahead * DAY) for ahead in range(7)]


def test_after_midnight_the_header_has_the_operating_days_date_alone(north):
    north.garage.now = at(START + DAY, 1)
    page = north.console.get("/monitor", params=HERE).text
    header = re.search(r'"division-name">(.*?)</p>', page)[1]
    assert ("Jan 4" in header, "Jan 5" in header) == (True, False), header


def test_a_days_page_has_the_absences_behind_its_uncovered_hours_and_their_causes(north):
    garage, day = north.garage, START + DAY
    early = {"declared_at": garage.now}
    garage.send(
        *(absence(f"a{n}", day, employee=f"E{n}", **early) for n in range(5)),
        absence("reserve", day, 3, 27, role="reserve", employee="R2", **early),
    )
    garage.tick(at(START, 16))
    assert north.gauge("lineup_uncovered_hours", "day")["tomorrow"] == 16
    assert north.answers()[0] == ("bad", "Tomorrow: 16 h uncovered")
    garage.tick(at(day + DAY, 3))
    page = north.see("/day", date=day)
    assert "Uncovered 16 h" in page
    assert "Too few people 16 h Rest none Span none Short notice none" in page
    behind, _, absent = page.partition("The absences behind it")[2].partition("Who was absent")
    assert len(set(re.findall(r"06:00–14:00 8 h Operator (E\d)", behind))) == 2
    assert absent.startswith(" reserve R2")
    assert north.gauge("uncovered_hours", "kind")["realized"] == 16
    score = garage.last(HorizonScored)
    assert north.gauge("cancelled_hours", "kind") == {
        "expected": score.expected.cancelled_hours,
        "realized": score.realized.cancelled_hours,
    }


@pytest.mark.parametrize(("minutes", "tone"), [(2, "quiet"), (15, "bad")])
def test_a_few_uncovered_minutes_are_said_plainly_and_are_neither_red_nor_green(north, minutes, tone):
    north.garage.tick(at(START + DAY, 3))
    heard(north.garage)
    north.garage.send(absence("dawn", START + DAY, 3.25, 3.25 + minutes / 60, declared_at=north.garage.now))
    north.garage.tick(at(START + DAY, 3.1))
    covered, _, to_do = north.answers()
    assert covered[0] == north.answers("/")[0][0] == tone
    assert f"{minutes} min" in covered[1] and to_do[0] != "good"
    assert bool(north.alert("lineup_uncovered")) == (tone == "bad")
    assert f"{minutes} min uncovered" in north.see("/day", date=START + DAY)
    assert f"uncovered {minutes} min," in north.see("/desk")


def test_a_call_before_anyone_reports_is_lost_to_short_notice(north):
    north.garage.tick(at(START + DAY, 3))
    north.garage.send(absence("dawn", START + DAY, 3.25, 3.75, declared_at=north.garage.now))
    north.garage.tick(at(START + DAY, 4))
    assert "Too few people none Rest none Span none Short notice 30 min" in north.see(
        "/day", date=START + DAY
    )


def test_uncovered_hours_are_held_against_the_band_that_the_markup_expected(console, agency):
    expected = agency.last(MarkupPublished).expectation.days[7].uncovered_to_date
    north, band = Watcher(agency, console, None), f"({number(expected.low)}–{number(expected.high)})"
    figures = north.gauge("uncovered_hours", "kind")
    assert (figures["low"], figures["high"]) == pytest.approx((expected.low, expected.high), abs=1e-3)
    for path in ("/", "/monitor"):
        assert re.search(rf"h uncovered ,? ?against [\d.]+ expected {re.escape(band)}", north.see(path))


def test_a_best_case_over_more_days_than_had_a_lineup_says_so(console, agency):
    assert "went uncovered, where the best case was" in words(console.get("/monitor", params=HERE))
    score = agency.last(HorizonScored)
    first, *rest = score.uncovered_cumulative
    points = (first.model_copy(update={"realized": None}), *rest)
    agency.send(score.model_copy(update={"revision": score.revision + 1, "uncovered_cumulative": points}))
    page = words(console.get("/monitor", params=HERE))
    assert "went uncovered on the 7 days with a lineup. Over all 8, the best case was" in page
    assert "Best case, with 1 more day that had no lineup:" in page


def test_every_short_day_is_a_task_and_comes_before_the_days_gone_by(console, agency):
    (north,) = stand(agency)
    assert {day.date for day in north.cover.lacking} <= {task.query.get("date") for task in north.tasks}
    assert north.tasks[0].title == "Tue, Jan 13: a day ahead is short"
    page = Watcher(agency, console, None).see("/")
    assert all(task.title in page for task in north.tasks)


@pytest.mark.slow
def test_a_new_horizon_borrows_no_verdict_and_an_alert_still_leads_to_the_old_ones_day(north):
    garage, last = north.garage, START + 6 * DAY
    garage.live_through(START, last - DAY, each_day=0)
    calls(garage, range(30), last)
    garage.tick(at(last + DAY, 3))
    assert north.answers()[1] == north.answers("/")[1] == ("quiet", "Too early to tell")
    assert "The last horizon with data, Jan 4 – Jan 10" in north.see("/monitor")
    cause = north.link("/alerts", "See what caused the miss")
    assert cause == f"/day?division=north&date={last}"
    assert "30 absences of regular operators" in words(north.console.get(cause))


def test_without_a_markup_nothing_is_green_and_making_one_is_a_task(north):
    north.garage.now = at(START + 8 * DAY, 9)
    for path in ("/", "/monitor"):
        assert north.answers(path)[:2] == [("quiet", "Unknown"), ("quiet", "No markup is in force")]
        assert "Make the markup from Jan 11" in north.see(path)


def test_a_new_division_is_led_to_its_first_outlook(newcomer, tmp_path):
    with serving(newcomer.engine, lambda: newcomer.now) as console:
        north = Watcher(newcomer.configure(horizon_weeks=1), console, tmp_path)
        assert "good" not in dict(north.answers())
        assert north.link("/monitor", "Send the absences") == "/upload?division=north"
        newcomer.load(days=7)
        newcomer.now += dt.timedelta(minutes=1)
        assert "Send the absences" not in north.see("/monitor")
        assert north.link("/monitor", "Make the markup") == f"/markup?division=north&horizon={START}"
        newcomer.plan()
        assert f"/day?division=north&amp;date={START}" in console.get("/monitor", params=HERE).text


def test_a_day_without_a_forecast_still_names_its_known_duties(newcomer):
    newcomer.configure().load(absence("leave", START, declared_at=at(CUTOFF, 6)), days=0).plan()
    newcomer.live_through(CUTOFF + DAY, START)
    with serving(newcomer.engine, lambda: newcomer.now) as console:
        page = words(console.get("/day", params=HERE | {"date": str(START)}))
    assert "h And 1 known duty" in page
