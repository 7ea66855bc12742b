import random

import pytest

from extraboard.domain.calendar import DAY
from extraboard.domain.patterns import STANDARD_PATTERNS, parse_pattern
from extraboard.domain.roster import Reserve
from extraboard.events.divisions import RosterUpdated
from extraboard.events.markups import MarkupDrafted, MarkupPublished, RequestRefused
from extraboard.events.triggers import AmendmentRequested, DraftApproved, MarkupPosted
from tests.support.garage import CUTOFF, DIVISION, START, at, board, longest_run, rotating_board

POSTED = {f"R{n + 1}": pattern for n, pattern in enumerate(STANDARD_PATTERNS)}


@pytest.fixture
def planned(garage):
    return garage.configure().load().plan()


def amend(garage, **wishes):
    garage.send(AmendmentRequested(division=DIVISION, horizon_start=START, author="desk", **wishes))
    return garage.last(MarkupDrafted)


def approve(garage, draft):
    garage.send(DraftApproved(division=DIVISION, horizon_start=START, draft=draft.draft, author="chief"))
    return garage.last(MarkupPublished, horizon_start=START)


def post(garage, assignment=POSTED):
    garage.send(MarkupPosted(division=DIVISION, horizon_start=START, assignment=assignment))
    return garage.last(MarkupPublished)


def test_a_draft_shows_who_changes_and_the_effect_before_anything_is_published(planned):
    first = planned.last(MarkupPublished)
    last_served = min(first.lines, key=lambda line: line.score).reserve
    draft = amend(planned, pin={last_served: "sat/sun"}, reason="classes")
    assert draft.assignment[last_served] == "Sat-Sun"
    assert {c.reserve for c in draft.changes} == {
        r for r, p in first.assignment.items() if draft.assignment[r] != p
    }
    assert draft.expected_before == first.expected
    assert planned.said(MarkupPublished) == [first]

    second = approve(planned, draft)
    assert (second.version, second.author, second.reason, second.approved_by) == (
        2,
        "desk",
        "classes",
        "chief",
    )


def test_a_swap_moves_two_people_and_with_no_wish_nobody_moves(planned):
    first = planned.last(MarkupPublished)
    assert (amend(planned).changes, planned.last(MarkupDrafted).expected) == ((), first.expected)
    one, *_, other = sorted(first.assignment, key=first.assignment.get)
    changes = amend(planned, swap=[(one, other)]).changes
    assert {c.reserve: c.after for c in changes} == {
        one: first.assignment[other],
        other: first.assignment[one],
    }


def test_wishes_carry_over_until_they_are_released(planned):
    approve(planned, amend(planned, pin={"R1": "Mon-Tue"}, slots={"Sat-Sun": {"most": 0}}))
    kept = amend(planned, afresh=True, forbid={"R2": ["Sun-Mon"]})
    assert kept.assignment["R1"] == "Mon-Tue" and kept.assignment["R2"] != "Sun-Mon"
    assert "Sat-Sun" not in kept.assignment.values()
    released = amend(planned, draft=kept.draft, release=["R1"]).briefing.members
    assert (released[0].pinned, released[1].forbidden) == (None, ("Sun-Mon",))


def test_an_amendment_in_mid_horizon_leaves_the_days_gone_by(planned):
    first = planned.last(MarkupPublished)
    planned.now = at(START + 6 * DAY, 12)
    draft = amend(planned, slots={"Sat-Sun": {"least": 6}})
    assert draft.effective_from == START + 7 * DAY and draft.changes
    assert [line.days[:7] for line in draft.lines] == [line.days[:7] for line in first.lines]
    assert draft.expectation.days[:7] == first.expectation.days[:7]


def test_an_amendment_takes_in_a_new_hire_and_lets_a_leaver_go(planned):
    planned.now = at(START + 2 * DAY, 12)
    reserves = [*board(6), Reserve(id="new")]
    planned.send(RosterUpdated(division=DIVISION, effective_from=START + 2 * DAY, reserves=reserves))
    draft = amend(planned)
    days = {line.reserve: line.days for line in draft.lines}
    assert set(draft.assignment) == {reserve.id for reserve in reserves}
    assert (days["new"][:3], days["R7"][3:]) == ("---", "-" * 11)


def test_conflicting_rules_are_named_and_the_nearest_markup_is_flagged(garage):
    garage.configure(rotating_board()).load().plan()
    draft = amend(garage, pin={"R1": "Fri-Sat"})  # R1 comes from Sun-Mon
    (broken,) = draft.broken_rules
    assert (broken.rule, broken.conflicts_with, broken.reserves) == (
        "max_consecutive_days",
        ("pin",),
        ("R1",),
    )
    assert any("10 days in a row" in warning for warning in draft.warnings)


@pytest.mark.parametrize(
    ("wishes", "reason"),
    [
        ({"pin": {"nobody": "Sat-Sun"}}, "'nobody' is not on the board"),
        ({"pin": {"R1": "Sun-Wed"}}, "not one of this division's patterns"),
        ({"pin": {"R1": "Sat-Sun"}, "swap": [("R1", "R2")]}, "two pins or swaps"),
        ({"effective_from": START + 14 * DAY}, "the horizon ends"),
        ({"effective_from": START - DAY}, "cannot take effect before"),
        ({"draft": 5}, "no draft 5"),
    ],
)
def test_a_wrong_request_is_refused_with_its_reason(planned, wishes, reason):
    assert amend(planned, **wishes) is None
    assert reason in planned.last(RequestRefused).reason


@pytest.mark.slow
def test_a_draft_that_another_version_has_overtaken_cannot_be_approved(planned):
    stale, fresh = amend(planned, pin={"R1": "Mon-Tue"}), amend(planned, pin={"R2": "Mon-Tue"})
    approve(planned, fresh)
    assert approve(planned, stale).request == fresh.request
    assert "was published after" in planned.last(RequestRefused).reason


def test_the_garages_own_markup_is_in_force_with_ours_beside_it(planned):
    ours = planned.last(MarkupPublished)
    theirs = post(planned)
    assert (theirs.version, theirs.origin, theirs.assignment, theirs.trial) == (
        2,
        "posted",
        POSTED,
        ours.schedule,
    )
    assert theirs.briefing.forecast == ours.briefing.forecast
    assert post(planned).version == 2


def test_a_markup_posted_before_the_cutoff_is_never_replaced_by_ours(garage):
    assert post(garage.configure().load()).expected is None
    versions = garage.plan().said(MarkupPublished)
    assert [markup.assignment for markup in versions] == [POSTED, POSTED]
    assert versions[1].expected and versions[1].trial.expected


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.slow
def test_no_published_markup_breaks_a_rule_without_flagging_it(garage, seed):
    rng, award = random.Random(seed), ["optimized", "seniority"][seed % 2]
    reserves = [
        r.model_copy(update={"choices": tuple(rng.sample(STANDARD_PATTERNS, 7))}) for r in rotating_board()
    ]
    garage.configure(reserves, rules={"award": award}).load().plan()
    garage.tick(at(CUTOFF + 15 * DAY, 3))
    following = {line.reserve: line.days for line in garage.last(MarkupPublished).lines}
    pinned, banned = rng.sample(sorted(following), 2)
    pin, ban, bounded = (rng.choice(STANDARD_PATTERNS) for _ in range(3))
    least = rng.randrange(5)
    draft = amend(garage, pin={pinned: pin}, forbid={banned: [ban]}, slots={bounded: {"least": least}})
    markup = approve(garage, draft)

    broken = set()
    for reserve, line in zip(reserves, markup.lines, strict=True):
        before = "".join("OW"[parse_pattern(reserve.current_pattern).works(day)] for day in range(7))
        if longest_run(before + line.days + following[line.reserve]) > 6:
            broken.add("max_consecutive_days")
        if line.days[:7].count("O") != 2 or line.days[7:].count("O") != 2:
            broken.add("days_off_in_week")
    broken |= {"pin"} if markup.assignment[pinned] != pin else set()
    broken |= {"forbidden"} if markup.assignment[banned] == ban else set()
    broken |= {"slots"} if list(markup.assignment.values()).count(bounded) < least else set()
    assert markup.version == 2
    assert {rule.rule for rule in markup.broken_rules} - {"seniority"} == broken


def test_bringing_a_coming_change_forward_shows_who_it_moves(planned):
    held = planned.last(MarkupPublished).assignment["R1"]
    other = next(pattern for pattern in STANDARD_PATTERNS if pattern != held)
    coming = approve(planned, amend(planned, pin={"R1": other}, effective_from=START + 7 * DAY))
    assert amend(planned, effective_from=START + DAY).changes == coming.changes != ()
    undone = amend(planned, pin={"R1": held}, effective_from=START + DAY)
    assert ("R1", other, held) in [(c.reserve, c.before, c.after) for c in undone.changes]


def test_a_draft_that_was_never_approved_leaves_no_mark_on_the_days_gone_by(planned):
    first = planned.last(MarkupPublished)
    other = "Mon-Tue" if first.assignment["R1"] != "Mon-Tue" else "Wed-Thu"
    forgotten = amend(planned, pin={"R1": other})
    planned.now = at(START + 6 * DAY, 12)
    markup = approve(planned, amend(planned, draft=forgotten.draft))
    assert (markup.assignment["R1"], markup.effective_from) == (other, START + 7 * DAY)
    assert [line.days[:7] for line in markup.lines] == [line.days[:7] for line in first.lines]


@pytest.mark.parametrize("by_posting", [False, True])
def test_someone_left_off_a_posted_markup_comes_back_with_their_days_in_a_row(garage, by_posting):
    garage.configure(rotating_board()).load().plan()
    partial = post(garage, {id_: pattern for id_, pattern in POSTED.items() if id_ != "R1"})
    assert any("not posted" in warning for warning in partial.warnings)
    back = {"R1": "Fri-Sat"}  # from Sun-Mon
    markup = post(garage, POSTED | back) if by_posting else amend(garage, pin=back)
    assert [(rule.rule, rule.reserves) for rule in markup.broken_rules] == [("max_consecutive_days", ("R1",))]
    assert not any("roster" in warning for warning in markup.warnings)
