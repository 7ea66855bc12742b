"""In which version each job and each reserve's day last changed, to tell a request that is out of date.

Open work is dealt again at every call. That is nobody's decision, so it counts as no change.
"""

from collections.abc import Mapping

from extraboard.domain.desk import UNCOVERED
from extraboard.domain.lineup import OPEN
from extraboard.events.envelope import digest
from extraboard.planning.lineup.jobs import RunShare, jobs_in
from extraboard.planning.lineup.model import Lineup, Shift
from extraboard.services.lineups.tables import LastChange


def job_subject(job: RunShare) -> str:
    return f"job {job.id}"


def reserve_subject(shift: Shift) -> str:
    return f"reserve {shift.reserve}"


def marked(lineup: Lineup, before: Mapping[str, LastChange], version: int) -> dict[str, LastChange]:
    states: dict[str, object] = {
        job_subject(job): None if job.state in (OPEN, UNCOVERED) else (job.holder, job.state)
        for job in jobs_in(lineup)
    }
    for shift in lineup.shifts:
        fixed = [(part.piece.key, *part[:2]) for part in shift.parts if part.state != OPEN]
        states[reserve_subject(shift)] = shift.report, shift.signed_off, fixed
    marks = {subject: LastChange(digest(repr(state))[:8], version) for subject, state in states.items()}
    same = (
        subject for subject in marks.keys() & before.keys() if marks[subject].state == before[subject].state
    )
    return marks | {subject: before[subject] for subject in same}
