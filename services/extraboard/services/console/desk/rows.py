"""One reserve's row of the timeline: where they are, their rest and their hours."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass

from extraboard.domain.desk import DeskJob
from extraboard.domain.lineup import ShiftLine
from extraboard.printouts.posting import VACANT_RUN, name_of
from extraboard.printouts.timeline import TimeBar, Timeline

_HOUR = dt.timedelta(hours=1)


@dataclass(frozen=True)
class DeskRow:
    line: ShiftLine
    timeline: Timeline
    now: dt.datetime
    jobs: list[DeskJob]
    breaches: list[str]
    has_signed_off: bool
    last_release: dt.datetime | None
    """On the day before, if they worked it."""
    hours_before: float | None
    """Of work in the six days before. None if a lineup is missing for any."""

    @property
    def whereabouts(self) -> str:
        line, now = self.line, self.now
        if self.has_signed_off:
            return "signed off"
        if now >= line.release:
            return "released"
        if now < line.report:
            return "due"
        at_work = (f"on {name_of(work)}" for work in line.work if work.start <= now < work.end)
        return next(at_work, f"on a {VACANT_RUN}" if line.open_duty else "on report")

    @property
    def rest_hours(self) -> float | None:
        return None if self.last_release is None else (self.line.report - self.last_release) / _HOUR

    @property
    def hours_so_far(self) -> float:
        line, now = self.line, self.now
        if line.open_duty:
            return min(max((now - line.report) / _HOUR, 0), line.work_hours)
        return sum((min(work.end, now) - work.start) / _HOUR for work in line.work if work.start < now)

    @property
    def week_hours(self) -> float | None:
        return None if self.hours_before is None else self.hours_before + self.line.work_hours

    @property
    def rests(self) -> Iterator[tuple[float, float]]:
        """The left and the width of the rest that is owed after yesterday, and after this day."""
        least = self.timeline.posting.settings.lineup.min_rest_hours * _HOUR
        for release in filter(None, () if self.line.call_in else (self.last_release, self.line.release)):
            left, right = max(self.timeline.place(release), 0), min(self.timeline.place(release + least), 1)
            if left < right:
                yield left, right - left

    @property
    def bars(self) -> list[tuple[TimeBar, DeskJob | None]]:
        """Each with its job, while that can be changed."""
        day, *work = self.timeline.bars(self.line)
        return [(day, None), *((bar, job_at(self.timeline, bar, self.jobs)) for bar in work)]


def job_at(timeline: Timeline, bar: TimeBar, jobs: list[DeskJob]) -> DeskJob | None:
    middle = bar.left + bar.width / 2
    for job in jobs:
        is_named = bar.label in (job.run, *job.absences)
        if is_named and any(timeline.place(start) < middle < timeline.place(end) for start, end in job.spans):
            return job
    return None
