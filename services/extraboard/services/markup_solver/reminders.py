"""What is left for a dispatcher to do about the markups, as alerts that clear when it is done."""

import datetime as dt
from collections.abc import Iterator, Mapping

from extraboard.domain import wording
from extraboard.domain.board_changes import board_changes
from extraboard.domain.calendar import DAY
from extraboard.domain.restrictions import Restriction, Restrictions, by_reserve, pin_and_bans
from extraboard.events.alerts import AlertChange, AlertCleared, AlertRaised
from extraboard.events.markups import Markup
from extraboard.runtime.service import Store
from extraboard.services.markup_solver import action_log, own_dates, versions
from extraboard.services.markup_solver.tables import REMINDERS, ROSTERS, SETTINGS, Reminders

_REVIEW_EVERY = dt.timedelta(hours=1)
_WORTH_AMENDING = 7 * DAY


def tick(store: Store) -> list[AlertChange]:
    """A roster comes into force, a pin or ban ends and a horizon is over without any event."""
    reviewed = (REMINDERS.get(store) or Reminders()).reviewed_at
    return review(store) if reviewed is None or abs(store.now - reviewed) >= _REVIEW_EVERY else []


def review(store: Store) -> list[AlertChange]:
    if (today := today_of(store)) is None:
        return []
    before = REMINDERS.get(store) or Reminders()
    causes = {f"{kind}-{start}": (kind, start, text[:2000]) for kind, start, text in _causes(store, today)}
    still_open = {
        key: old for key, old in before.open.items() if key in causes and causes[key][2] == old.message
    }
    changes: list[AlertChange] = [
        AlertCleared(division=store.division, alert=alert.alert, kind=alert.kind, date=today)
        for key, alert in before.open.items()
        if key not in still_open
    ]
    raised = before.raised
    for key in sorted(causes.keys() - still_open.keys()):
        raised, (kind, start, message) = raised + 1, causes[key]
        still_open[key] = AlertRaised(
            division=store.division,
            alert=f"{key}-{raised}",
            kind=kind,
            date=today,
            message=message,
            horizon_start=start,
        )
        changes.append(still_open[key])
    REMINDERS.put(
        store, before.model_copy(update={"open": still_open, "raised": raised, "reviewed_at": store.now})
    )
    return changes


def today_of(store: Store) -> dt.date | None:
    edition = SETTINGS.named(store, None, store.now.date())
    return edition.settings.calendar.day_of(store.now) if edition else None


def _causes(store: Store, today: dt.date) -> Iterator[tuple[str, dt.date, str]]:
    for start in versions.starts_from(store, today):
        markup, state = versions.latest(store, start), versions.horizon(store, start)
        if markup is None or markup.briefing.dates[-1] <= today:
            continue
        if waiting := [str(number) for number in state.carried if number not in state.closed]:
            which = f"Draft{'s' * (len(waiting) > 1)} {wording.in_full(waiting)}"
            text = f"{which} of the markup for {start} came of a change elsewhere. Approve or discard."
            yield "draft_carried_over", start, text
        if state.suggestion:
            yield "amendment_would_pay", start, state.suggestion
        if not state.version or markup.origin == "posted":
            continue
        first = max(today + DAY, markup.effective_from)
        standing = by_reserve(Restrictions(action_log.read(store, start).actions).since(first))
        if faults := list(_faults(store, markup, first, standing)):
            yield "markup_out_of_date", start, f"Amend the markup for {start}. {' '.join(faults)}"
        has_time_left = markup.briefing.dates[-1] - max(today + DAY, start) >= _WORTH_AMENDING
        if has_time_left and (ended := list(_ended(markup, first, standing))):
            yield "days_off_to_restore", start, " ".join(ended)


def _faults(
    store: Store, markup: Markup, first: dt.date, standing: Mapping[str, list[Restriction]]
) -> Iterator[str]:
    last = markup.briefing.dates[-1]
    if roster := ROSTERS.named(store, None, first):
        yield from board_changes(markup.briefing, roster.reserves, first).sentences()
    for member in markup.briefing.members:
        pinned, banned = pin_and_bans(standing[member.id], first, last)
        held = markup.assignment.get(member.id)
        if held is None or (pinned, banned) == (member.pinned, member.forbidden):
            continue
        if pinned not in (None, held) or held in banned:
            rule = f"pinned to {pinned}" if pinned else "to be kept off it"
            yield f"{member.id} has {held}, but is {rule}."


def _ended(markup: Markup, first: dt.date, standing: Mapping[str, list[Restriction]]) -> Iterator[str]:
    """From the last day on, so that there is time to act. Its words stay true after that day."""
    last = markup.briefing.dates[-1]
    for id_, own in by_reserve(own_dates.over_by(markup, first)).items():
        pinned, banned = pin_and_bans(standing[id_], first, last)
        ended = [each for each in own if not (each.ban and each.pattern in banned)]
        if ended and not pinned and id_ in markup.assignment:
            for each in ended:
                what = f"ban of {id_} from" if each.ban else f"pin of {id_} to"
                yield f"The {what} {each.pattern} runs only to {wording.date(each.last_day)}."
            yield f"To give back the earlier days off, restore {id_} from the start of a week."
