"""A live sign-up: posted, picked, held, and looked at again on a later forecast."""

import re

import pytest

from extraboard.domain.calendar import DAY
from extraboard.events.alerts import AlertCleared, AlertRaised
from extraboard.events.markups import MarkupDrafted, MarkupPublished
from extraboard.events.triggers import AmendmentRequested, DraftApproved, PickEntered, SignupPosted
from extraboard.runtime.database import open_folder
from tests.services.markup_solver.dispatchers import Dispatchers
from tests.support.console import serving
from tests.support.garage import CUTOFF, DIVISION, START, at, board

HORIZON = {"division": DIVISION, "horizon_start": START}
SLOTS = [{"pattern": name} for name in ("Sat-Sun", "Sun-Mon", "Tue-Wed", "Thu-Fri")]


@pytest.fixture
def desk(tmp_path):
    desk = Dispatchers(open_folder(tmp_path, durable=False), "console")
    yield desk.configure(board(3), rules={"award": "seniority"})
    desk.engine.dispose()


def enter(desk, reserve, pattern):
    desk.send(PickEntered(**HORIZON, reserve=reserve, pattern=pattern, author="Ann"))
    return desk.drafted()


def test_picks_are_entered_taken_back_and_published_at_the_cutoff(desk):
    desk.send(SignupPosted(**HORIZON, slots=SLOTS))
    by_wishes = desk.run_now().assignment
    assert by_wishes == {"R1": "Sat-Sun", "R2": "Sun-Mon", "R3": "Thu-Fri"}
    assert enter(desk, "R1", "Tue-Wed").assignment == {"R1": "Tue-Wed", "R2": "Sat-Sun", "R3": "Sun-Mon"}
    enter(desk, "R2", "Tue-Wed")
    assert desk.refusal == "no slot of Tue-Wed is left for R2: R1 picked it"
    assert enter(desk, "R1", None).assignment == by_wishes
    assert [rule.rule for rule in enter(desk, "R3", "Sun-Mon").broken_rules] == ["seniority"]
    enter(desk, "R3", "Tue-Wed")
    desk.send(SignupPosted(**HORIZON, slots=SLOTS))
    published = desk.cut_off()
    assert published.assignment == by_wishes | {"R3": "Tue-Wed"} and not published.broken_rules


def test_a_late_pick_needs_approval_and_then_the_picks_are_held(desk):
    desk.send(SignupPosted(**HORIZON, slots=SLOTS))
    desk.cut_off()
    late = enter(desk, "R3", "Tue-Wed")
    assert desk.published().version == 1 and desk.approve(late).assignment["R3"] == "Tue-Wed"
    desk.now = at(START + 6 * DAY, 12)
    enter(desk, "R3", "Thu-Fri")
    assert "held" in desk.refusal
    desk.hire(board(3)[1:])
    assert desk.amend().assignment == {"R2": "Sun-Mon", "R3": "Tue-Wed"}


def test_a_dispatcher_posts_the_slots_and_enters_a_pick_in_the_console(desk):
    draft, form = desk.run_now(), {"division": DIVISION, "horizon": str(START), "author": "Ann"}
    with serving(desk.engine, lambda: desk.now) as console:

        def submit(path, **fields):
            answer = console.post(path, data=form | fields).headers["location"]
            desk.settle()
            return re.sub(r"<[^>]+>|\s+", " ", console.get(answer, follow_redirects=True).text)

        assert "Posted slots" in submit("/signup/post", draft=draft.draft)
        pattern = draft.assignment["R3"]
        assert "Entered by Ann" in submit("/signup/pick", reserve="R1", pattern=pattern)
        assert "R1 picked it" in submit("/signup/pick", reserve="R2", pattern=pattern)
        sheet = console.get("/signup.csv", params={"division": DIVISION, "horizon": str(START)})
        assert f"{START},,{pattern},R1" in sheet.text


@pytest.mark.slow
def test_an_amendment_is_suggested_when_it_would_pay_and_clears_when_it_is_made(garage):
    garage.configure(board(7), horizon_weeks=8, lineup={"method": "none"}).load()
    garage.send(SignupPosted(**HORIZON, slots=[{"pattern": "Sat-Sun"}] * 7))
    garage.plan().live_through(CUTOFF + DAY, CUTOFF + 14 * DAY)
    alert = garage.last(AlertRaised, kind="amendment_would_pay")
    assert str(START + 14 * DAY) in alert.message and not garage.last(AlertRaised, kind="markup_unproven")
    garage.send(AmendmentRequested(**HORIZON, author="Ann", afresh=True, effective_from=START + 14 * DAY))
    draft, before = garage.last(MarkupDrafted), garage.last(MarkupPublished)
    saved = draft.expected_before.cancelled_hours - draft.expected.cancelled_hours
    assert f"{saved:,.0f} cancelled hours" in alert.message
    assert draft.briefing.forecast.as_of == CUTOFF + 14 * DAY
    assert [day.measures for day in draft.expectation.days[:14]] == [
        day.measures for day in before.expectation.days[:14]
    ]
    garage.send(DraftApproved(**HORIZON, draft=draft.draft, author="Chief"))
    assert garage.last(AlertCleared, kind="amendment_would_pay")
