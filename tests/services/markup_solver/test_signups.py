"""A live sign-up: posted, picked, held, and looked at again on a later forecast."""

import re

import pytest

from extraboard.domain.calendar import DAY
from extraboard.events.alerts import AlertCleared, AlertRaised
from extraboard.events.markups import MarkupDrafted, MarkupPublished
from extraboard.events.triggers import AmendmentRequested, DraftApproved, PickEntered, SignupPosted
from extraboard.planning.markup.briefing import explain
from extraboard.printouts.signup import PickSheet
from extraboard.runtime.database import open_folder
from tests.services.markup_solver.dispatchers import NEXT, Dispatchers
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


def test_why_not_names_an_entered_pick_and_who_entered_it(desk):
    desk.send(SignupPosted(**HORIZON, slots=SLOTS))
    desk.run_now()
    draft = enter(desk, "R2", "Sat-Sun")
    senior, own, junior = (
        explain(draft.briefing, draft.assignment, *question)
        for question in [("R1", "Sat-Sun"), ("R2", "Sun-Mon"), ("R3", "Sat-Sun")]
    )
    assert (senior.cause, senior.rule, own.cause, own.rule) == ("pick_entered", None) * 2
    assert "R2 picked it, as entered by Ann, though junior" in senior.message and "R2" not in senior.private
    assert "R2 picked Sat-Sun, as entered by Ann" in own.message and "seniority" not in own.message
    assert junior.cause == "seniority" and junior.details[0].endswith("has Sat-Sun, as entered by Ann")


def test_an_entered_pick_counts_at_its_place_among_the_wishes(desk):
    desk.send(SignupPosted(**HORIZON, slots=SLOTS))
    by_wishes = desk.run_now().lines
    assert by_wishes[1].choice == 2 and enter(desk, "R2", "Sun-Mon").lines == by_wishes
    assert desk.cut_off().lines == desk.amend().lines == by_wishes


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


def test_a_discarded_pick_is_not_published_at_the_cutoff(desk):
    desk.send(SignupPosted(**HORIZON, slots=[*SLOTS[:3], SLOTS[3] | {"reserve": "R2"}]))
    desk.run_now()
    enter(desk, "R2", None)
    shown = enter(desk, "R1", "Tue-Wed")
    desk.discard(enter(desk, "R2", "Thu-Fri"))
    desk.discard(enter(desk, "R1", "Sat-Sun"))
    assert desk.amend(forbid={"R3": ["Mon-Tue"]}).assignment == shown.assignment
    assert desk.cut_off().assignment == {"R1": "Tue-Wed", "R2": "Sat-Sun", "R3": "Sun-Mon"}


def test_discarding_its_draft_takes_back_the_posting_of_slots(desk):
    desk.run_now()
    desk.send(SignupPosted(**HORIZON, slots=SLOTS, author="Ann"))
    desk.discard(desk.drafted())
    assert not desk.cut_off().briefing.signup


def test_a_dated_pin_says_how_long_it_really_holds_and_can_be_ended_ahead_of_time(desk):
    desk.send(SignupPosted(**HORIZON | {"horizon_start": NEXT}, slots=SLOTS))
    desk.cut_off()
    desk.approve(desk.amend(pin={"R1": "Mon-Tue"}, until=NEXT + 6 * DAY))
    assert not any("holds for all" in warning for warning in desk.published().warnings)
    assert (
        "R1 is pinned to Mon-Tue, Jan 4 – Jan 24, 2026, but that holds for all of Jan 18 – Jan 31, 2026, "
        "since a version gives each reserve one pattern. Nothing changes back by itself: restore R1 from "
        "Sun, Jan 25."
    ) in desk.cut_off(NEXT).warnings
    ended = desk.amend(start=NEXT, effective_from=NEXT + 7 * DAY)
    assert ended.assignment == {"R1": "Tue-Wed", "R2": "Sat-Sun", "R3": "Sun-Mon"}
    assert not any("holds for all" in warning or "slots" in warning for warning in ended.warnings)


def test_a_slot_that_a_pin_overfills_blames_no_other_kind(desk):
    desk.configure(board(3), rules={"award": "seniority"}, kinds={"tens": {"patterns": ["Fri-Sat-Sun"]}})
    desk.send(SignupPosted(**HORIZON, slots=SLOTS))
    desk.cut_off()
    (flag,) = (rule for rule in desk.amend(pin={"R1": "Mon-Tue"}).broken_rules if rule.rule == "slots")
    assert flag.conflicts_with == ("pin", "slots") and "Mon-Tue has 1 reserve, but" in flag.message


def test_a_slot_that_a_pin_takes_is_not_shown_as_left(desk):
    desk.send(SignupPosted(**HORIZON, slots=SLOTS))
    desk.run_now()
    counts = PickSheet(desk.amend(pin={"R3": "Tue-Wed"})).counts
    assert [each.pattern for each in counts if not each.left] == ["Tue-Wed"]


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
        refusal = submit("/signup/pick", reserve="R2", pattern=pattern)
        assert "R1 picked it" in refusal and "Back to the sign-up" in refusal
        page = console.get("/markup", params={"division": DIVISION}).text
        assert "has not been approved" not in page
        assert (page.count("the sign-up, entered by Ann"), page.count("by the solver")) == (2, 1)
        assert page.count(">picked<") == 1
        sheet = console.get("/signup.csv", params={"division": DIVISION, "horizon": str(START)})
        assert f"{START},,{pattern},R1" in sheet.text


def test_posted_slots_are_changed_in_the_console_and_no_pick_is_lost(desk):
    desk.send(SignupPosted(**HORIZON, slots=[*SLOTS[:3], SLOTS[3] | {"reserve": "R2"}]))
    stale = desk.run_now()
    enter(desk, "R1", "Tue-Wed")
    form = {"division": DIVISION, "horizon": str(START), "author": "Bo"}
    with serving(desk.engine, lambda: desk.now) as console:

        def post(page, *patterns):
            slots = [patterns.count(each.pattern) for each in PickSheet(page).on_offer]
            reply = console.post("/signup/post", data=form | {"draft": page.draft, "slots": slots})
            desk.settle()
            return reply.text

        assert "in all" in post(stale)
        assert "no slot for the pick of R2" in post(stale, "Tue-Wed", "Mon-Tue")
        post(stale, "Thu-Fri", "Mon-Tue", "Mon-Tue")
        assert "no slot for the pick of R1" in desk.refusal
        for _ in range(2):
            post(desk.drafted(), "Tue-Wed", "Thu-Fri", "Mon-Tue")
    assert desk.drafted().assignment == {"R1": "Tue-Wed", "R2": "Thu-Fri", "R3": "Mon-Tue"}
    assert {(slot.reserve, slot.author) for slot in desk.drafted().briefing.signup if slot.reserve} == {
        ("R1", "Ann"),
        ("R2", ""),
    }
    desk.discard(desk.drafted())
    desk.discard(desk.last(MarkupDrafted, draft=desk.drafted().draft - 1))
    assert desk.cut_off().assignment == {"R1": "Tue-Wed", "R2": "Thu-Fri", "R3": "Sat-Sun"}


@pytest.mark.parametrize("is_out", [False, True])
def test_refused_numbers_stay_on_the_page_and_a_stale_tab_overwrites_nothing(desk, is_out):
    desk.send(SignupPosted(**HORIZON, slots=SLOTS))
    seen = {"version": desk.cut_off().version} if is_out else {"draft": desk.run_now().draft}
    form = {"division": DIVISION, "horizon": str(START), "author": "Bo"}
    with serving(desk.engine, lambda: desk.now) as console:

        def post(slots, **fields):
            html = {"accept": "text/html"}
            reply = console.post("/signup/post", data=form | fields | {"slots": slots}, headers=html)
            desk.settle()
            if reply.is_redirect:
                reply = console.get(reply.headers["location"], follow_redirects=True)
            assert re.findall(r'name="slots"[^>]* value="(\d+)"', reply.text) == list(map(str, slots))
            return reply.text

        assert "2 slots for 3 reserves: 1 short" in post([1, 1, 0, 0, 0, 0, 0], **seen)
        assert "55 slots for 3 reserves: 52 spare" in post([55, 0, 0, 0, 0, 0, 0], **seen)
        assert len((desk.drafted() or desk.published()).briefing.signup) == len(SLOTS)
        for _ in range(2):
            assert "Not posted" not in post([5, 0, 0, 0, 0, 0, 0], **seen, spare="true")
        first = desk.drafted()
        stale = post([1, 1, 1, 0, 0, 0, 0], **seen)
        assert "Other numbers have been posted" in stale and desk.drafted() == first
        assert "5 slots for 3 reserves" in stale and f'name="draft" value="{first.draft}"' in stale
        assert "3 slots for 3 reserves" in post([1, 1, 1, 0, 0, 0, 0], draft=first.draft)


def test_a_file_with_too_few_slots_says_how_many_it_lacks(desk):
    desk.send(SignupPosted(**HORIZON, slots=SLOTS[:1]))
    assert "1 slot for 3 reserves: 2 short" in " ".join(desk.run_now().warnings)
    with serving(desk.engine, lambda: desk.now) as console:
        assert "Too few slots" in console.get("/signup", params={"division": DIVISION}).text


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
