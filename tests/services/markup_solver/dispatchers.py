"""Dispatchers at markup-solver alone, whose scenarios hold no history, so that each solve is quick."""

from extraboard.domain.calendar import DAY, cutoff_day, days_between
from extraboard.events.alerts import AlertCleared, AlertRaised
from extraboard.events.divisions import RosterUpdated
from extraboard.events.envelope import announce
from extraboard.events.markups import MarkupDrafted, MarkupPublished, RequestRefused
from extraboard.events.scenarios import DayAhead, ScenariosPublished
from extraboard.events.triggers import AmendmentRequested, DraftApproved, DraftDiscarded, MarkupDue
from extraboard.runtime import outbox
from tests.support.garage import DIVISION, START, Garage, at

NEXT = START + 14 * DAY


def no_history(start, days=14, **fields):
    ahead = [DayAhead(date=day) for day in days_between(start, start + (days - 1) * DAY)]
    facts = {"period_minutes": 60, "days": ahead, "forecast": None, "attendance": ()}
    return ScenariosPublished(division=DIVISION, as_of=cutoff_day(start), **facts, **fields)


class Dispatchers(Garage):
    def __init__(self, engine, *others):
        super().__init__(engine, "markup-solver", *others)

    def cut_off(self, start=START, days=14):
        self.now = max(self.now, at(cutoff_day(start) + DAY, 3))
        self.send(no_history(start, days), MarkupDue(division=DIVISION, horizon_start=start))
        return self.published(start)

    def run_now(self, start=START, author="Ann", days=14):
        event = announce(
            MarkupDue(division=DIVISION, horizon_start=start, author=author), "test", self.now, str(self.now)
        )
        with self.engine.begin() as connection:
            outbox.write(connection, "test", [event])
        self.send(no_history(start, days, request=event.id))
        return self.drafted(start)

    def amend(self, author="Ann", start=START, **wishes):
        self.send(AmendmentRequested(division=DIVISION, horizon_start=start, author=author, **wishes))
        return self.drafted(start)

    def approve(self, draft, **more):
        self.send(DraftApproved(**self._naming(draft), **more))
        return self.published(draft.horizon_start)

    def discard(self, draft):
        self.send(DraftDiscarded(**self._naming(draft), reason="Not needed"))

    def hire(self, reserves):
        self.send(RosterUpdated(division=DIVISION, effective_from=self.now.date() - DAY, reserves=reserves))

    def drafted(self, start=START):
        return self.last(MarkupDrafted, horizon_start=start)

    def published(self, start=START):
        return self.last(MarkupPublished, horizon_start=start)

    @property
    def refusal(self):
        return self.last(RequestRefused).reason

    @property
    def tasks(self):
        cleared = {each.alert for each in self.said(AlertCleared)}
        return {each.kind: each.message for each in self.said(AlertRaised) if each.alert not in cleared}

    def _naming(self, draft):
        return {
            "division": DIVISION,
            "horizon_start": draft.horizon_start,
            "draft": draft.draft,
            "author": "Chief",
        }
