"""Days from before a change of `day_starts` stay as they were. The forecast sees them by today's."""

from extraboard.domain.calendar import MINUTES_A_DAY, Calendar
from extraboard.events.shapes import ShapeUpdated


def from_start_of(calendar: Calendar, shape: ShapeUpdated) -> ShapeUpdated:
    """The same times on the wall clock, counted from the calendar's own start of the day."""
    then, now = calendar.on(shape.date).day_starts, calendar.day_starts
    if then == now:
        return shape
    later = 60 * (now.hour - then.hour) + now.minute - then.minute
    turn = round(later % MINUTES_A_DAY / 30)
    runs = (tuple(minute - later for minute in run) for run in shape.runs)
    return shape.model_copy(
        update={
            "minutes": shape.minutes[turn:] + shape.minutes[:turn],
            "short_duty_minutes": shape.short_duty_minutes[turn:] + shape.short_duty_minutes[:turn],
            "runs": tuple(run for run in runs if 0 <= run[1] < MINUTES_A_DAY),
            "sick_calls": tuple(minute - later for minute in shape.sick_calls),
        }
    )
