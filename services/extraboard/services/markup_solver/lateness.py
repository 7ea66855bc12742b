"""A horizon that has ended gets no markup, unless a program is playing the division's history in."""

from extraboard.domain.calendar import Calendar
from extraboard.events.triggers import MarkupDue
from extraboard.runtime.service import Store
from extraboard.services.markup_solver import versions
from extraboard.services.markup_solver.tables import MarkupJob


def is_too_late(store: Store, job: MarkupJob, due: MarkupDue, calendar: Calendar) -> bool:
    end, today = calendar.start_of(calendar.next_horizon(due.horizon_start)), calendar.day_of(store.now)
    if store.now < end:
        return False
    # Closed days prove nothing, since those of a history can overtake its calls.
    return job.from_clock or job.from_console or bool(versions.published_for(store, today))
