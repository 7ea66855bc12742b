"""Alerts about the days that can still be saved. They go by the real clock, so only a tick looks for them."""

import datetime as dt
from collections.abc import Iterator

from extraboard.domain import wording
from extraboard.domain.calendar import DAY, LONGEST_HORIZON
from extraboard.domain.settings import Settings
from extraboard.events.alerts import AlertChange
from extraboard.events.scores import DAYS_AHEAD, OUTLOOK_LASTS, SLIGHT_HOURS, DayOutlook
from extraboard.runtime.service import Store
from extraboard.services.evaluator.raising import Cause, reconcile
from extraboard.services.evaluator.tables import (
    ALERTS,
    DAYS,
    LINEUPS,
    OUTLOOKS,
    PLANS,
    Alerts,
    EvaluatorState,
    LineupFigures,
)

KINDS = ("day_short", "lineup_uncovered", "lineup_late")
_KNOWN_AHEAD = 14 * DAY
_TIME_TO_POST = dt.timedelta(minutes=5)
_TIME_TO_APPROVE = dt.timedelta(hours=2)


def review(store: Store, division: EvaluatorState) -> list[AlertChange]:
    if (settings := division.settings) is None:
        return []
    today = settings.calendar.day_of(store.now)
    lineups = {each.date: each for each in LINEUPS.between(store, today - DAY, today + DAY)}
    causes = [
        *_short_days(store, settings, today, lineups),
        *(cause for lineup in lineups.values() for cause in _gaps(store, settings, lineup)),
    ]
    if not is_live(store, division):  # after downtime, the other services get until the next look to catch up
        return reconcile(store, causes, today, lambda kind: kind in KINDS and kind != "lineup_late")
    causes += _lateness(store, division, settings, today, lineups)
    return reconcile(store, causes, today, lambda kind: kind in KINDS)


def is_live(store: Store, division: EvaluatorState) -> bool:
    """It has been looking until just now, as it has not in a replay or after downtime."""
    return division.looked_ahead_at is not None and abs(store.now - division.looked_ahead_at) <= _TIME_TO_POST


def _short_days(
    store: Store, settings: Settings, today: dt.date, lineups: dict[dt.date, LineupFigures]
) -> Iterator[Cause]:
    """By the outlook, or by what is on record alone, which needs no forecast."""
    outlook, duty = OUTLOOKS.get(store), settings.duties.guarantee_hours
    foreseen = outlook.days if outlook and today - outlook.as_of <= OUTLOOK_LASTS else ()
    likely = {day.date: day for day in foreseen if 0 <= (day.date - today).days < DAYS_AHEAD and day.short}
    certain = {
        day.date: day.realized.cancelled_hours
        for day in DAYS.between(store, today, today + _KNOWN_AHEAD - DAY)
        if day.realized.cancelled_hours >= duty / 2 and day.date not in lineups  # a lineup knows better
    }
    for date in likely.keys() | certain.keys():
        if date == today and date in lineups:
            continue  # from here on it is the desk's, call by call
        hours = max(certain.get(date, 0), likely[date].hours_at_stake if date in likely else 0)
        is_critical = date <= today + DAY and hours >= 3 * duty
        message = _shortage(date, likely.get(date), certain.get(date))
        yield Cause("day_short", message, "critical" if is_critical else "warning", day=date, hours=hours)


def _shortage(date: dt.date, likely: DayOutlook | None, certain: float | None) -> str:
    on_record = f"The absences on record already leave about {wording.number(certain)} h without anyone."
    if likely is None:
        return f"{wording.date(date)} is short. {on_record}"
    stake = wording.number(likely.hours_at_stake, 0)
    return (
        f"{wording.date(date)} is likely {wording.count(likely.short, 'operator')} short, "
        f"with about {stake} h of work at stake.{f' {on_record}' if certain else ''}"
    )


def _gaps(store: Store, settings: Settings, lineup: LineupFigures) -> Iterator[Cause]:
    """Work that is over can no longer be covered, and what a dispatcher has left uncovered is decided."""
    day_ends = settings.calendar.end_of(lineup.date)  # night work may run on past it
    ahead = [gap for gap in lineup.gaps if (gap.end or day_ends) > store.now]
    hours = sum(gap.hours for gap in ahead)
    if hours >= SLIGHT_HOURS or (hours and lineup.is_draft):
        starts = [gap.start for gap in ahead if gap.start]
        first = f", from {min(starts).astimezone(settings.calendar.zone):%H:%M}" if starts else ""
        yield Cause(
            "lineup_uncovered",
            f"The {'draft ' * lineup.is_draft}lineup for {wording.date(lineup.date)} has nobody for "
            f"{wording.duration(hours)} of work, in {wording.count(len(ahead), 'piece')}{first}.",
            "critical" if hours >= 3 * settings.duties.guarantee_hours else "warning",
            day=lineup.date,
            hours=hours,
        )


def _lateness(
    store: Store,
    division: EvaluatorState,
    settings: Settings,
    today: dt.date,
    lineups: dict[dt.date, LineupFigures],
) -> Iterator[Cause]:
    """A day without a markup can have no lineup, and there the markup is what is late."""
    alerts = ALERTS.get(store) or Alerts()
    late = {alert.day for alert in alerts.open.values() if alert.kind == "lineup_late"}
    for date in (today, today + DAY):
        due, lineup = settings.posting_time(date), lineups.get(date)
        name = f"The lineup for {wording.date(date)} was due on {wording.moment(due, settings.timezone)}"
        if lineup:
            if lineup.is_draft and store.now >= due + _TIME_TO_APPROVE:
                yield Cause("lineup_late", f"{name}, and is still a draft. Approve it.", day=date, hours=0)
        elif (
            division.lineups_since is not None
            and division.lineups_since <= due
            and date >= settings.first_horizon
            and (date in late or store.now >= max(due, division.markup_heard_at or due) + _TIME_TO_POST)
            and any(date in plan.dates for plan in PLANS.between(store, date - LONGEST_HORIZON, date))
        ):
            cure = "Check the clock and the lineups service."
            yield Cause("lineup_late", f"{name}, and is not posted. {cure}", "critical", day=date, hours=0)
