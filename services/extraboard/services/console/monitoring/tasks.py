"""What must I do? Every open alert, and whatever waits for a person without being one."""

from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from extraboard.domain import wording
from extraboard.events.dead_letters import UNKNOWN_DIVISION
from extraboard.services.console.alerts.listing import Alert, by_urgency

if TYPE_CHECKING:
    from extraboard.services.console.monitoring.standing import Standing


class Chore(NamedTuple):
    tone: str
    title: str
    advice: str
    page: str
    query: dict[str, Any]
    alert: Alert | None = None

    @property
    def is_in_hand(self) -> bool:
        return bool(self.alert and self.alert.in_hand)


def tasks_of(standing: "Standing") -> list[Chore]:
    """The most urgent first."""
    alerts = [_of_alert(standing, alert) for alert in by_urgency(standing.alerts)]
    tasks = [*_approvals(standing), *_short_today(standing), *alerts]
    tasks += [*_groundwork(standing), *_doubles(standing)]
    return sorted(tasks, key=lambda task: (task.is_in_hand, task.tone != "bad"))


def stray_tasks(open_alerts: list[Alert], known: Collection[str]) -> list[Chore]:
    """Of a division without settings, such as a mistyped one, or of records that name none."""
    strays = {alert.division: alert for alert in by_urgency(open_alerts)[::-1] if alert.division not in known}
    return [_of_stray(alert) for _, alert in sorted(strays.items())]


def _of_stray(alert: Alert) -> Chore:
    title, advice, _ = alert.guidance
    if alert.division != UNKNOWN_DIVISION:
        title = f"Records came for “{alert.division}”, which is not set up"
        advice = "Set it up, or correct the sender's division id"
    return Chore(
        "quiet" if alert.in_hand else alert.tone, title, advice, "/alerts", {"division": None}, alert
    )


def _of_alert(standing: "Standing", alert: Alert) -> Chore:
    title, advice, page = alert.guidance
    title = f"{wording.date(alert.day)}: {title[0].lower()}{title[1:]}" if alert.day else title
    if said := alert.in_hand:
        advice = f"In hand: {said.author}{f', “{said.note}”' if said.note else ''}"
    tone = "quiet" if said else alert.tone
    return Chore(tone, title, advice, page or "/alerts", alert.place(standing.calendar), alert)


def _approvals(standing: "Standing") -> Iterator[Chore]:
    here = {"division": standing.id}
    for headline in standing.awaiting_approval:
        title = f"Approve the markup from {wording.short_date(headline.horizon_start)}"
        yield Chore(
            "warn", title, "Its draft is ready", "/markup", here | {"horizon": headline.horizon_start}
        )
    late = {alert.day for alert in standing.alerts if alert.kind == "lineup_late"}
    for date in sorted(set(standing.draft_lineups) - late):
        title = f"Approve the lineup for {wording.date(date)}"
        yield Chore("warn", title, "Its draft is at the desk", "/desk", here | {"date": date})


def _short_today(standing: "Standing") -> Iterator[Chore]:
    """Its alert ends when the day begins with a lineup, but the calls are still to come."""
    today = standing.today
    is_listed = any(alert.day == today for alert in standing.alerts)
    if (cover := standing.cover_on(today)).state == "short" and not is_listed:
        query = {"division": standing.id, "date": today}
        yield Chore("warn", standing.cover.shortage(cover), "Line up cover for the calls", "/desk", query)


def _doubles(standing: "Standing") -> Iterator[Chore]:
    for date in standing.doubled_days:
        title = f"{wording.date(date)}: an absence may count twice"
        query = {"division": standing.id, "date": date}
        yield Chore("warn", title, "Check the desk's call against the report", "/absences", query)


def _groundwork(standing: "Standing") -> Iterator[Chore]:
    """What an outlook needs, which leads a new division to its first."""
    here, kinds = {"division": standing.id}, {alert.kind for alert in standing.alerts}
    if not standing.feed.known_days:
        yield Chore(
            "warn", "Send the absences", "No day is known yet. Upload the last months", "/upload", here
        )
    elif not standing.is_fresh and not kinds & {"feed_silent", "feed_problem"}:
        yield Chore("warn", "Check the absence feed", "Or upload the latest absences", "/upload", here)
    start = max(standing.calendar.horizon_of(standing.today), standing.calendar.first_horizon)
    is_asked = "markup_late" in kinds or any(h.horizon_start == start for h in standing.awaiting_approval)
    if not (standing.has_markup(start) or is_asked):
        title = f"Make the markup from {wording.short_date(start)}"
        if start <= standing.today:
            tone, advice = "warn", "Without it there is no outlook and no lineup"
        else:
            due = wording.moment(standing.calendar.cutoff(start), standing.settings.timezone)
            tone, advice = "quiet", f"The first outlook needs it. Run it now, or wait until {due}"
        yield Chore(tone, title, advice, "/markup", here | {"horizon": start})
