"""A horizon that has ended gets no markup, unless a program is playing the division's history in."""

from extraboard.domain.calendar import DAY, Calendar
from extraboard.events.triggers import MarkupDue
from extraboard.runtime.service import Store
from extraboard.services.markup_solver import scenario_sets, versions
from extraboard.services.markup_solver.tables import MarkupJob


def is_too_late(store: Store, job: MarkupJob, due: MarkupDue, calendar: Calendar) -> bool:
    end, today = calendar.start_of(calendar.next_horizon(due.horizon_start)), calendar.day_of(store.now)
    if store.now < end:
        return False
    if job.from_clock or versions.published_for(store, today):
        return True
    if job.sent_at < end:  # a history's closed days prove nothing, since they can overtake its calls
        return due.author is not None
    closed = scenario_sets.latest(store)
    return closed is not None and closed.as_of >= calendar.horizon_of(today) - DAY
