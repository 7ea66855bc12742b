"""Dispatchers' requests, through the real services."""

import itertools
import random

import pytest

from extraboard.domain.calendar import DAY
from extraboard.events.absences import AbsenceRetracted
from extraboard.events.desk import DispatchAnswered, DispatchRequested, PinsUpdated
from extraboard.events.lineups import LineupDrafted, LineupPublished, PinsListed
from extraboard.planning.lineup.rules import IMPOSSIBLE, RULES
from tests.services.lineups.test_lineups import EVE, MONDAY, call, holders, latest, planned
from tests.support.garage import DIVISION, START, absence, at
from tests.support.snapshots import Snapshot

_NUMBERS = itertools.count()


def ask(garage, action, seen=None, author="Ana", **fields):
    seen = seen or latest(garage)
    request = str(next(_NUMBERS))
    about = {"division": DIVISION, "date": seen.date, "based_on": seen.version}
    garage.send(DispatchRequested(**about, request=request, action=action, author=author, **fields))
    return garage.last(DispatchAnswered, request=request)


def job(garage, absence_id):
    (found,) = (each for each in latest(garage).jobs if absence_id in each.absences)
    return found


def shift(garage, reserve, date=START):
    return next(line for line in latest(garage, date).shifts if line.reserve == reserve)


def rewind(garage, day=START):
    """A short absence that was declared before everything else is learned only now."""
    garage.send(absence(f"late-{next(_NUMBERS)}", day, 25, 26, declared_at=at(day - DAY, 16.5)))


@pytest.fixture(scope="module")
def snapshot(tmp_path_factory):
    return Snapshot(tmp_path_factory.mktemp("morning"), until_morning)


@pytest.fixture
def morning(snapshot, tmp_path):
    with snapshot.copied(tmp_path / "store") as garage:
        yield garage


def until_morning(garage):
    """At 04:00, with R1 and R2 to report at 06:00 and R3 at 14:00, and a call for 08:00 to 12:00."""
    planned(garage).tick(at(EVE, 16))
    for reserve, hour in (("R1", 6), ("R2", 6), ("R3", 14)):
        assert ask(garage, "report", reserve=reserve, at=at(START, hour)).done
    call(garage, "A", 8, 12, at(START, 4), run="12")


def other(reserve):
    return "R2" if reserve == "R1" else "R1"


@pytest.mark.slow
def test_a_call_gets_a_suggestion_with_its_reason_and_runners_up(morning):
    found = job(morning, "A")
    assert (found.state, found.run) == ("open", "12")
    assert "Reports 06:00, released 14:00: 4 h of work, no overtime." in found.why
    assert [(each.reserve, each.broken) for each in found.runners_up] == [
        (other(found.holder), ()),
        ("R3", ()),
    ]
    assert "Reports 08:00 instead of 14:00" in found.runners_up[1].why


@pytest.mark.parametrize("choice", ["suggested", "runner-up", "R3"])
def test_work_that_is_given_stays_put_through_more_calls_and_a_rewind(morning, choice):
    found = job(morning, "A")
    reserve = {"suggested": found.holder, "runner-up": other(found.holder)}.get(choice, choice)
    assert ask(morning, "give", job=found.id, reserve=reserve).done
    for number in range(3):
        call(morning, f"B{number}", 6, 14, at(START, 4.5))
    rewind(morning)
    assert (job(morning, "A").holder, job(morning, "A").state) == (reserve, "handed_out")
    assert latest(morning).breaches == ()


def test_a_broken_rule_is_named_and_needs_an_override_with_a_reason(morning):
    morning.tick(at(START, 7))
    call(morning, "B", 15, 19, at(START, 7))
    wish = {"job": job(morning, "B").id, "reserve": "R1"}
    for unexplained in ({}, {"overrides": ["span"]}, {"overrides": ["rest"], "reason": "Asked for it"}):
        refusal = ask(morning, "give", **wish, **unexplained)
        assert (refusal.done, [each.rule for each in refusal.broken]) == (False, ["span"])
    assert holders(latest(morning), "B") == {"R3"}

    answer = ask(morning, "give", **wish, overrides=["span"], reason="Knows the route")
    assert (answer.done, answer.reason, answer.broken[0].rule) == (True, "Knows the route", "span")
    rewind(morning)
    morning.send(absence("errand", START, 13, 14, employee="R1", role="reserve", declared_at=morning.now))
    assert holders(latest(morning), "B") == {"R1"}
    assert [(each.reserve, each.rule) for each in latest(morning).breaches] == [("R1", "span")]


def test_nobody_can_be_given_two_jobs_at_one_time(morning):
    call(morning, "B", 9, 13, at(START, 4.5))
    ask(morning, "give", job=job(morning, "A").id, reserve="R1")
    answer = ask(morning, "give", job=job(morning, "B").id, reserve="R1", overrides=["overlap"], reason="!")
    assert (answer.done, answer.broken) == (False, ())
    assert "has other work at that time" in answer.message


def test_the_second_of_two_dispatchers_is_told_what_the_first_did(morning):
    call(morning, "B", 12.5, 14, at(START, 4.5))
    seen, first, second = latest(morning), job(morning, "A"), job(morning, "B")
    assert ask(morning, "give", seen, job=first.id, reserve="R1").done

    for action, fields in (("give", {"reserve": "R2"}), ("leave", {}), ("call_in", {})):
        answer = ask(morning, action, seen, "Ben", job=first.id, **fields)
        assert (answer.done, answer.message) == (
            False,
            "Since you looked, run 12 has gone to R1. Look again.",
        )
    assert not ask(morning, "sign_off", seen, "Ben", reserve="R1", at=morning.now).done
    assert ask(morning, "give", seen, "Ben", job=second.id, reserve="R2").done  # it touches nothing of Ana's
    assert holders(latest(morning), "A") == {"R1"}


def test_saying_it_twice_changes_nothing_more(morning):
    seen, found = latest(morning), job(morning, "A")
    ask(morning, "give", seen, job=found.id, reserve="R3")
    once = latest(morning)
    assert ask(morning, "give", seen, job=found.id, reserve="R3").done
    assert latest(morning) == once


def test_work_that_is_left_stays_uncovered_until_that_is_taken_back(morning):
    assert ask(morning, "leave", job=job(morning, "A").id).done
    rewind(morning)
    assert [(gap.rule, gap.hours) for gap in latest(morning).uncovered if gap.absence == "A"] == [("left", 4)]
    morning.tick(at(START, 9))
    assert ask(morning, "cover", job=job(morning, "A").id).done
    assert sum(gap.hours for gap in latest(morning).uncovered if gap.absence == "A") == pytest.approx(
        1, abs=0.02
    )


def test_posted_work_can_be_given_to_another_and_does_not_go_back(garage):
    call(planned(garage), "A", 6, 14, at(EVE, 12))
    garage.tick(at(EVE, 17))
    reserve = other(job(garage, "A").holder)
    assert ask(garage, "give", job=job(garage, "A").id, reserve=reserve).done
    rewind(garage)
    assert holders(latest(garage), "A") == {reserve}


def test_work_under_way_changes_hands_from_now(morning):
    morning.tick(at(START, 8))
    morning.tick(at(START, 10))
    found = job(morning, "A")
    assert ask(morning, "call_in", job=found.id, overrides=["part"], reason="Taken ill").done
    rewind(morning)
    had = {s.reserve: (w.start, w.end) for s in latest(morning).shifts for w in s.work if w.absence == "A"}
    assert had[found.holder][0] == at(START, 8)
    assert had["call-in 1"] == (had[found.holder][1], at(START, 12))


def test_a_mistaken_sign_off_can_be_taken_back(morning):
    ask(morning, "give", job=job(morning, "A").id, reserve="R1")
    morning.tick(at(START, 9))
    assert "still to come" in ask(morning, "sign_off", reserve="R1", at=at(START, 10)).message
    assert ask(morning, "sign_off", reserve="R1", at=at(START, 8.5)).done
    assert (shift(morning, "R1").release, holders(latest(morning), "A")) == (at(START, 8.5), {"R1", "R2"})
    assert ask(morning, "sign_off", reserve="R1").done
    # R2 has set off to relieve them by now, and so keeps the rest.
    (first,), (second,) = shift(morning, "R1").work, shift(morning, "R2").work
    assert (first.start, first.end, second.end) == (at(START, 8), second.start, at(START, 12))
    assert (shift(morning, "R1").release, latest(morning).uncovered) == (at(START, 14), ())


def test_a_late_sign_off_survives_a_rewind_and_shows_in_tomorrows_rest(morning):
    morning.tick(at(START, 16))
    assert ask(morning, "report", latest(morning, MONDAY), reserve="R3", at=at(MONDAY, 6)).done
    morning.tick(at(START, 23.5))
    assert ask(morning, "sign_off", reserve="R3", at=at(START, 23)).done
    morning.send(AbsenceRetracted(division=DIVISION, id="A", declared_at=morning.now))
    rewind(morning)
    assert (shift(morning, "R3").release, latest(morning).signed_off) == (at(START, 23), ("R3",))
    assert [(each.reserve, each.rule) for each in latest(morning, MONDAY).breaches] == [("R3", "rest")]

    assert ask(morning, "report", latest(morning, MONDAY), reserve="R3", at=at(MONDAY, 7)).done
    rewind(morning, MONDAY)
    assert (shift(morning, "R3", MONDAY).report, latest(morning, MONDAY).breaches) == (at(MONDAY, 7), ())


def test_a_pin_is_made_and_lifted_and_overwrites_no_other(morning):
    pin = {"reserve": "R3", "run": "12", "first_day": START}
    assert (
        ask(morning, "pin", pin=pin).message == "R3 is pinned to run 12 from Sun, Jan 4 until it is lifted."
    )
    assert (job(morning, "A").holder, job(morning, "A").state) == ("R3", "pinned")
    assert "lift it first" in ask(morning, "pin", author="Ben", pin=pin | {"reserve": "R1"}).message
    assert "Lift the pin first" in ask(morning, "give", job=job(morning, "A").id, reserve="R1").message

    (standing,) = morning.last(PinsUpdated).standing
    assert [ask(morning, "lift", list=standing.list).done for _ in range(2)] == [True, False]
    assert (morning.last(PinsUpdated).standing, job(morning, "A").state) == ((), "open")


def test_no_pin_or_hold_down_takes_work_that_was_handed_out(morning):
    ask(morning, "give", job=job(morning, "A").id, reserve="R1")
    hold_down = {"reserve": "R1", "first_day": START, "start": "13:00", "end": "23:00"}
    assert not ask(morning, "pin", pin={"reserve": "R2", "run": "12", "first_day": START}).done
    assert not ask(morning, "hold_down", hold_down=hold_down).done
    assert ask(morning, "hold_down", hold_down=hold_down | {"reserve": "R2"}).done
    assert (holders(latest(morning), "A"), shift(morning, "R2").report) == ({"R1"}, at(START, 13))


def test_a_list_that_was_sent_is_not_lifted_at_the_desk(morning):
    pins = [{"reserve": "R3", "run": "99", "first_day": START}]
    morning.send(PinsListed(division=DIVISION, name="pins.csv", pins=pins))
    assert "Change it there" in ask(morning, "lift", list="pins.csv").message


def test_on_approval_a_lineup_goes_up_as_it_was_last_seen(garage):
    planned(garage, lineup={"require_approval": True}).tick(at(EVE, 16))
    first = garage.last(LineupDrafted)
    call(garage, "A", 6, 14, at(EVE, 17))
    assert not ask(garage, "post", first).done
    assert garage.said(LineupPublished) == []

    assert [ask(garage, "post", garage.last(LineupDrafted)).done for _ in range(2)] == [True, False]
    (posted,) = garage.said(LineupPublished)
    assert [work.state for line in posted.shifts for work in line.work] == ["posted"]
    rewind(garage)
    assert holders(latest(garage), "A") == holders(posted, "A")


def test_a_draft_that_nobody_approves_goes_up_when_its_day_begins(garage):
    planned(garage, lineup={"require_approval": True}).tick(at(EVE, 16))
    garage.tick(at(START, 2.9))
    assert garage.said(LineupPublished) == []
    garage.tick(at(START, 3))
    assert [each.date for each in garage.said(LineupPublished)] == [START]
    assert garage.last(DispatchAnswered).author == "the clock"


def test_a_request_about_a_day_without_a_lineup_is_answered(morning):
    answer = ask(morning, "post", latest(morning).model_copy(update={"date": MONDAY}))
    assert (answer.done, answer.message) == (False, "There is no lineup for Mon, Jan 5 yet.")


@pytest.mark.slow
def test_under_the_rotation_the_first_up_is_suggested_and_another_can_still_be_chosen(garage):
    planned(garage, lineup={"method": "rotation"}).tick(at(EVE, 16))
    for reserve, hour in (("R2", 5), ("R1", 6), ("R3", 7)):
        ask(garage, "report", reserve=reserve, at=at(START, hour))
    call(garage, "A", 8, 12, at(START, 4))
    found = job(garage, "A")
    assert (found.holder, [each.reserve for each in found.runners_up]) == ("R2", ["R1", "R3"])
    assert found.why.startswith("First up")
    garage.tick(at(START, 4.1))
    assert job(garage, "A").state == "handed_out"
    assert ask(garage, "give", job=found.id, reserve="R3").done
    rewind(garage)
    assert holders(latest(garage), "A") == {"R3"}


def anything(garage, chance, number):
    """A call, a late correction or some request, sensible or not."""
    lineup, hour = latest(garage), (garage.now - at(START)).total_seconds() // 3600
    reserve, start = chance.choice(lineup.shifts).reserve, hour + chance.randint(-1, 5)
    action = chance.choice(
        ["call", "call", "rewind", "give", "give", "call_in", "leave", "cover", "report", "sign_off"]
    )
    if action == "rewind":
        rewind(garage)
        return
    if action == "call" or not lineup.jobs:
        end = start + chance.randint(1, 8)
        garage.send(absence(f"C{number}", START, start, end, declared_at=garage.now))
        return
    time = at(START, start) if action == "report" else chance.choice([garage.now, at(START, hour - 1), None])
    wish = {"job": chance.choice(lineup.jobs).id, "reserve": reserve, "at": time}
    assert ask(garage, action, **wish, overrides=list(RULES), reason="Trying")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_whatever_dispatchers_do_each_minute_of_work_is_counted_once(morning, seed):
    chance = random.Random(seed)
    for number in range(45):
        if number % 3 == 0:
            morning.tick(at(START, 5 + number / 3))
        anything(morning, chance, number)
        lineup = latest(morning)
        worked = sum(line.work_hours for line in lineup.shifts)
        assert worked + lineup.uncovered_hours == pytest.approx(lineup.open_hours, abs=0.01)
        assert IMPOSSIBLE.isdisjoint(breach.rule for breach in lineup.breaches)
