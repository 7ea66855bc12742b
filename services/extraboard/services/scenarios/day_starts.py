"""Days from before a change of `day_starts` stay as they were. The forecast sees them by today's."""

from extraboard.domain.calendar import MINUTES_A_DAY, Calendar
from extraboard.domain.periods import from_later_start, starts_later_by
from extraboard.events.shapes import ShapeUpdated


def from_start_of(calendar: Calendar, shape: ShapeUpdated) -> ShapeUpdated:
    """The same times on the wall clock, counted from the calendar's own start of the day."""
    if not (later := starts_later_by(calendar, shape.date)):
        return shape
    runs = (tuple(minute - later for minute in run) for run in shape.runs)
    return shape.model_copy(
        update={
            "minutes": from_later_start(shape.minutes, later),
            "short_duty_minutes": from_later_start(shape.short_duty_minutes, later),
            "runs": tuple(run for run in runs if 0 <= run[1] < MINUTES_A_DAY),
            "sick_calls": tuple(minute - later for minute in shape.sick_calls),
        }
    )
