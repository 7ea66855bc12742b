"""One request of a dispatcher's against one day: whether it still applies, and what it did, in words."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo

from extraboard.domain.desk import LEFT, UNCOVERED
from extraboard.domain.lineup import OPEN, PINNED
from extraboard.events.desk import DispatchRequested
from extraboard.planning.lineup import overruling
from extraboard.planning.lineup.day import LineupDay
from extraboard.planning.lineup.jobs import RunShare, jobs_in
from extraboard.planning.lineup.model import Shift
from extraboard.planning.lineup.sheets import instant_of
from extraboard.services.lineups.basis import job_subject, reserve_subject
from extraboard.services.lineups.tables import KeptDay

_LONGEST_DAY_MINUTES = 24 * 60


class Declined(Exception):
    """Its text is the answer."""


@dataclass
class DeskAction:
    asked: DispatchRequested
    kept: KeptDay
    day: LineupDay
    zone: ZoneInfo
    now: int
    changes: dict[str, object] = field(default_factory=dict)
    """To `kept`."""
    reserve: str = ""
    overridden: list[str] = field(default_factory=list)

    def take(self) -> str:
        match self.asked.action:
            case "give" | "call_in":
                return self._give(self._job())
            case "leave" | "cover":
                return self._leave_or_cover(self._job())
            case "report":
                return self._report(self._shift())
            case "sign_off":
                return self._sign_off(self._shift())
        return self._post()

    def _give(self, job: RunShare) -> str:
        lineup, work = self.day.lineup, self._words(job)
        is_call_in = self.asked.action == "call_in"
        shift = overruling.called_in(lineup, job, self.now) if is_call_in else self._shift()
        if shift.reserve != job.holder:
            self._check_job(job)
            self._check_reserve(shift)
        self.reserve = shift.reserve
        self.overridden = overruling.give(lineup, job, shift, self._overrides, self.now)
        words = f"Gave {work} to {shift.reserve}"
        if job.holder not in (None, shift.reserve):
            words += f", in place of {job.holder}"
        report = self._shift(shift.reserve).report
        return (
            f"{words}." if report == shift.report else f"{words}. They now report at {self._clock(report)}."
        )

    def _leave_or_cover(self, job: RunShare) -> str:
        work, leaves = self._words(job), self.asked.action == "leave"
        if leaves != (job.state == LEFT):
            self._check_job(job)
            (overruling.leave if leaves else overruling.cover_again)(self.day.lineup, job, self.now)
        return f"Left {work} uncovered." if leaves else f"Opened {work} to be covered again."

    def _report(self, shift: Shift) -> str:
        at = self._minute()
        assert at is not None
        if at != shift.report:
            self._check_reserve(shift)
            if shift.report < self.now:
                raise Declined(f"{shift.reserve} has already reported, at {self._clock(shift.report)}.")
            if at < self.now:
                raise Declined(f"{self._clock(at)} has passed. Give a time that is still to come.")
            self.reserve = shift.reserve
            self.overridden = overruling.move_report(self.day, shift, at, self._overrides, self.now)
        return f"Moved {shift.reserve}'s report from {self._clock(shift.report)} to {self._clock(at)}."

    def _sign_off(self, shift: Shift) -> str:
        at, reserve = self._minute(), shift.reserve
        if at != shift.signed_off:
            self._check_reserve(shift)
            if at is not None and at > self.now:
                raise Declined(f"{self._clock(at)} is still to come. Record a sign-off once it has happened.")
            if at is not None and not shift.report < at <= shift.report + _LONGEST_DAY_MINUTES:
                report = self._clock(shift.report)
                raise Declined(f"{reserve} reports at {report}. A sign-off comes within a day after that.")
            cut_off = self.kept.cut_off
            lost = overruling.sign_off(self.day.lineup, shift, at, cut_off.get(reserve, ()), self.now)
            self.changes["cut_off"] = cut_off | {reserve: tuple(lost)}
        return (
            f"Took back {reserve}'s sign-off."
            if at is None
            else f"Signed {reserve} off at {self._clock(at)}."
        )

    def _post(self) -> str:
        if not self.kept.is_draft:
            raise Declined("The lineup has been posted already.")
        if self.asked.based_on != self.kept.version:
            raise Declined("The draft has changed since you looked at it. Look again, and then post it.")
        overruling.put_up(self.day, self.now)
        self.changes["is_draft"] = False
        return "Approved and posted the lineup."

    @property
    def _overrides(self) -> tuple[str, ...]:
        return self.asked.overrides if self.asked.reason.strip() else ()

    def _job(self) -> RunShare:
        job = next((job for job in jobs_in(self.day.lineup) if job.id == self.asked.job), None)
        if job is None:
            raise Declined("That work has been changed or withdrawn since you looked at it. Look again.")
        if not job.ahead(self.now):
            raise Declined(f"It is too late: {job.name} is over.")
        return job

    def _shift(self, reserve: str | None = None) -> Shift:
        reserve = reserve or self.asked.reserve or ""
        if (place := self.day.lineup.place_of(reserve)) is None:
            raise Declined(f"{reserve} is not at work on that day.")
        return self.day.lineup.shifts[place]

    def _check_job(self, job: RunShare) -> None:
        if job.state == PINNED:
            raise Declined(f"{job.holder} is pinned to {job.name}. Lift the pin first.")
        if self._has_changed(job_subject(job)):
            now = {LEFT: "been left uncovered", UNCOVERED: "changed", OPEN: "changed"}
            what = now.get(job.state, f"gone to {job.holder}")
            raise Declined(f"Since you looked, {job.name} has {what}. Look again.")

    def _check_reserve(self, shift: Shift) -> None:
        if self._has_changed(reserve_subject(shift)):
            has = ", ".join(self._fixed_work(shift))
            now = f": they have {has}" if has else ""
            raise Declined(f"Since you looked, {shift.reserve}'s day has changed{now}. Look again.")

    def _has_changed(self, subject: str) -> bool:
        return subject in self.kept.marks and self.kept.marks[subject].since > self.asked.based_on

    def _fixed_work(self, shift: Shift) -> Iterator[str]:
        jobs = jobs_in(self.day.lineup)
        return (job.name for job in jobs if job.holder == shift.reserve and job.state != OPEN)

    def _minute(self) -> int | None:
        return None if self.asked.at is None else int(self.asked.at.timestamp() // 60)

    def _clock(self, minute: int) -> str:
        return f"{instant_of(minute, self.zone):%H:%M}"

    def _words(self, job: RunShare) -> str:
        spans = (f"{self._clock(part.start)}–{self._clock(part.end)}" for part in job.ahead(self.now))
        return f"{job.name} ({', '.join(spans)})"
