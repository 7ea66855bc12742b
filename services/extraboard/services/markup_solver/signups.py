"""Keeps a sign-up's sheet, and runs its pick again when the sheet changes."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from extraboard.domain import wording
from extraboard.domain.amendments import slots_set_by
from extraboard.domain.briefing import Briefing
from extraboard.domain.errors import InputError
from extraboard.domain.signup import SignupPick, SignupSheet, no_slot_for, with_picks
from extraboard.events.envelope import Data
from extraboard.events.markups import Markup, MarkupDrafted
from extraboard.events.triggers import PickEntered, SignupPosted
from extraboard.runtime.jobs import JobStep, Task
from extraboard.runtime.service import Store
from extraboard.services.markup_solver import action_log, draw_up, publishing, reminders, review, versions
from extraboard.services.markup_solver.amend import amended
from extraboard.services.markup_solver.answering import (
    Then,
    done,
    members_on,
    nothing_more,
    order_for,
    starting_a_horizon,
    task,
)
from extraboard.services.markup_solver.tables import SETTINGS, Horizon, MarkupJob


def post(store: Store, job: MarkupJob, posted: SignupPosted) -> JobStep:
    state, base = versions.horizon(store, posted.horizon_start), versions.latest(store, posted.horizon_start)
    if base is None and (configured := SETTINGS.named(store, None, state.start)):
        starting_a_horizon(configured.settings, state.start)
    # A file that is sent again must not be refused, nor undo what was done since.
    is_repeat = posted.slots == state.signup and posted.author == "import"
    if base is None or is_repeat:
        versions.update(store, state.start, signup=posted.slots)
        return done(store, job)
    _check_that_no_others_were_posted(store, state, base, posted)
    picks = _standing_picks(store, state)
    before, after = (
        {slot.reserve for slot in with_picks(each, picks)} for each in (state.signup, posted.slots)
    )
    if posted.author != "import" and (lost := [id_ for id_ in picks if id_ in before - after]):
        raise no_slot_for(lost)
    return _pick_again(store, job, base, posted.slots, picks, posted.author)


def _check_that_no_others_were_posted(
    store: Store, state: Horizon, base: Markup, posted: SignupPosted
) -> None:
    seen: Markup | None = versions.version(store, base, posted.based_on) if posted.based_on else None
    if posted.draft:
        seen = versions.existing_draft(store, state.start, posted.draft)
    latest = (state.version and versions.last_open_pick(store, state.start, state.version + 1)) or base
    numbers = _numbers(latest.briefing.signup)
    if seen and numbers and numbers not in (_numbers(seen.briefing.signup), _numbers(posted.slots)):
        raise InputError(
            "other numbers have been posted since you looked. Post yours again if you still mean them"
        )


def _numbers(sheet: SignupSheet) -> Counter[tuple[str, str]]:
    return Counter((slot.kind, slot.pattern) for slot in sheet)


def enter(store: Store, job: MarkupJob, entered: PickEntered) -> JobStep:
    state, base = (
        versions.horizon(store, entered.horizon_start),
        versions.latest(store, entered.horizon_start),
    )
    if base is None or not state.signup:
        raise InputError(f"the horizon of {state.start} has no posted slots, or no draft of their pick")
    board = {each.id: each for each in members_on(store, state.start, base.briefing.settings, state.start)}
    if (member := board.get(entered.reserve)) is None:
        raise InputError(f"{entered.reserve!r} is not on the board; use an id from the roster")
    pick = SignupPick(pattern=entered.pattern, kind=member.kind, author=entered.author)
    picks = {id_: each for id_, each in _standing_picks(store, state).items() if id_ != member.id}
    picks[member.id] = pick
    sheet = with_picks(state.signup, picks)
    if entered.pattern and not any(slot.reserve == member.id for slot in sheet):
        holders = [s.reserve or "" for s in sheet if (s.pattern, s.kind) == (entered.pattern, member.kind)]
        why = f"{wording.in_full(holders)} picked it" if holders else "none was posted"
        raise InputError(f"no slot of {entered.pattern} is left for {member.id}: {why}")
    return _pick_again(store, job, base, state.signup, picks, entered.author)


def carry(store: Store, job: MarkupJob, overtaken: MarkupDrafted, then: Then) -> Task[Markup]:
    state = versions.horizon(store, overtaken.horizon_start)
    base = versions.latest(store, state.start) or overtaken

    def close(store: Store, drafted: MarkupDrafted) -> list[Data]:
        closed = publishing.close(store, overtaken, "carried", successor=drafted.draft)
        return [closed, *then(store, drafted), *reminders.review(store)]

    author = overtaken.author or "import"
    picks = _picks_on(overtaken.briefing.signup, state)
    return _pick_again(store, job, base, state.signup, picks, author, overtaken.draft, close)


def take_back(store: Store, discarded: MarkupDrafted) -> None:
    """Until a version is out, the sheet is that of the last open draft, which is the one on show."""
    state = versions.horizon(store, discarded.horizon_start)
    if state.version or discarded.draft != state.basis or not state.signup:
        return
    left = [each for each in versions.open_drafts(store, state.start, 1) if each.origin == "solver"]
    if shown := max(left, key=lambda each: each.draft, default=None):
        sheet, filled = state.signup, shown.briefing.signup
        picks = _picks_on(filled, state)
        if Counter(with_picks(sheet, picks)) != Counter(filled):  # other slots were posted then, or none
            sheet = tuple(slot.vacated() if slot.author else slot for slot in filled)
        versions.update(store, state.start, signup=sheet, picks=picks if sheet else {}, basis=shown.draft)


def _standing_picks(store: Store, state: Horizon) -> Mapping[str, SignupPick]:
    """Once a version is out, a pick stands only in that, or in a draft that may yet be approved."""
    if not state.picks or (published := versions.in_force(store, state.start)) is None:
        return state.picks
    latest = versions.last_open_pick(store, state.start, state.version + 1) or published
    return _picks_on(latest.briefing.signup, state)


def _picks_on(sheet: SignupSheet, state: Horizon) -> dict[str, SignupPick]:
    """Those that were entered one by one, as that sheet has them."""
    entered = {slot.reserve: slot for slot in sheet}
    return {
        id_: SignupPick(pattern=slot.pattern, kind=slot.kind, author=slot.author)
        if (slot := entered.get(id_))
        else pick.model_copy(update={"pattern": None})
        for id_, pick in state.picks.items()
    }


def under_its_sheet(briefing: Briefing, state: Horizon) -> Briefing:
    return briefing.with_signup(with_picks(state.signup, state.picks)) if state.signup else briefing


def _pick_again(
    store: Store,
    job: MarkupJob,
    base: Markup,
    sheet: SignupSheet,
    picks: Mapping[str, SignupPick],
    author: str,
    carried_from: int | None = None,
    then: Then = nothing_more,
) -> Task[Markup]:
    start, settings = base.horizon_start, base.briefing.settings
    state = versions.horizon(store, start)
    if settings.calendar.day_of(job.sent_at) >= start and state.version:
        raise InputError(f"the sign-up began on {start}, and its picks are held; amend the markup instead")
    actions = action_log.read(store, start).in_effect
    unpicked = base.briefing.model_copy(update={"signup": ()})
    briefing = amended(unpicked, start, members_on(store, start, settings, start), base.lines, base)
    briefing = briefing.with_signup(with_picks(sheet, picks))
    briefing = briefing.model_copy(update={"slots": slots_set_by(actions)})
    order = replace(order_for(store, job), author=author, before=versions.in_force(store, start))

    def record(store: Store, markup: Markup) -> list[Data]:
        versions.update(store, start, signup=sheet, picks=picks)
        facts = {"actions": () if state.version else tuple(actions), "carried_from": carried_from}
        drafted, said = publishing.draft(store, job, markup.model_copy(update=facts))
        return [*said, *then(store, drafted)]

    return task(job, settings, partial(draw_up.solved, review.up_to_date(store, briefing), order), record)
