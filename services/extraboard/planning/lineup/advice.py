"""For the desk: who should take each job and why, and who else could."""

from collections.abc import Iterator
from zoneinfo import ZoneInfo

from extraboard.domain import wording
from extraboard.domain.desk import DeskJob, Taker
from extraboard.domain.lineup import OPEN, PINNED, POSTED
from extraboard.planning.lineup import rules
from extraboard.planning.lineup.day import LineupDay
from extraboard.planning.lineup.jobs import RunShare, beyond_override, jobs_in, with_work
from extraboard.planning.lineup.model import Lineup, Shift, given
from extraboard.planning.lineup.sheets import breach, instant_of

_RUNNERS_UP = 4
_MOST_ADVISED = 40
"""The jobs that start soonest. More would make a large board's lineup slow to send."""
_SECOND_THOUGHTS_MINUTES = 30
_GROUNDS = {
    "rotation": "First up among those who can lawfully take it.",
    "optimized": "The best fit found, with the other open work and the calls still to come in mind.",
}


def desk_jobs(day: LineupDay, zone: ZoneInfo, now: int) -> Iterator[DeskJob]:
    """Those that are not over, the soonest first."""
    lineup, advised = day.lineup, 0
    jobs = [(ahead[0].start, job.id, job) for job in jobs_in(lineup) if (ahead := job.ahead(now))]
    for _, id_, job in sorted(jobs):
        is_settled = job.state in (POSTED, PINNED) or (
            job.holder is not None and job.parts[0].start < now - _SECOND_THOUGHTS_MINUTES
        )
        is_advised = not is_settled and advised < _MOST_ADVISED
        advised += is_advised
        yield DeskJob(
            id=id_,
            run=job.parts[0].piece.label,
            absences=dict.fromkeys(part.piece.absence for part in job.parts).keys(),
            spans=[(instant_of(part.start, zone), instant_of(part.end, zone)) for part in job.parts],
            state=job.state,
            holder=job.holder,
            why="" if is_settled else _why(day, job, zone),
            runners_up=_runners_up(day, job, zone, now) if is_advised else (),
        )


def _why(day: LineupDay, job: RunShare, zone: ZoneInfo) -> str:
    if job.holder is None or (place := day.lineup.place_of(job.holder)) is None:
        return ""
    shift = day.lineup.shifts[place]
    grounds = "No reserve can take it." if shift.call_in else _GROUNDS[day.method]
    outcome = _outcome(day.lineup, shift, shift, zone)
    return f"{grounds} {outcome}" if job.state == OPEN else outcome


def _runners_up(day: LineupDay, job: RunShare, zone: ZoneInfo, now: int) -> list[Taker]:
    lineup, parts, ranked = day.lineup, given(job.ahead(now), now), []
    contract = lineup.contract
    for shift in lineup.shifts:
        is_busy = any(
            own.state != OPEN and own.start < part.end and part.start < own.end
            for own in shift.parts
            for part in parts
        )
        if is_busy or shift.reserve == job.holder or shift.release(contract) < now:
            continue
        taker = with_work(lineup, shift, parts, now)
        if not beyond_override(taker, broken := list(rules.broken_by(lineup, taker))):
            upset = len(_displaced(shift, taker)), abs(taker.report - shift.report)
            price = taker.premium(contract) - shift.premium(contract)
            turn = shift.report if day.method == "rotation" else price
            ranked.append(((len(broken), *upset, turn, shift.report, shift.reserve), shift, taker, broken))
    return [
        Taker(
            reserve=shift.reserve,
            why=_outcome(lineup, shift, taker, zone),
            broken=[breach(shift.reserve, rule) for rule in broken],
        )
        for _, shift, taker, broken in sorted(ranked)[:_RUNNERS_UP]
    ]


def _displaced(before: Shift, after: Shift) -> list[str]:
    kept = {part.piece.key for part in after.parts}
    lost = (part.piece for part in before.parts if part.piece.key not in kept)
    return list(dict.fromkeys(piece.label or piece.absence for piece in lost))


def _outcome(lineup: Lineup, before: Shift, after: Shift, zone: ZoneInfo) -> str:
    contract = after.terms(lineup.contract)
    was, report, release = (
        f"{instant_of(at, zone):%H:%M}" for at in (before.report, after.report, after.release(contract))
    )
    work = after.work(contract)
    over = wording.number((work - contract.guarantee) / 60)
    words = f"Reports {report}" + (f" instead of {was}" if after.report != before.report else "")
    words += f", released {release}: {wording.number(work / 60)} h of work, "
    words += f"{over} h of it overtime." if work > contract.guarantee else "no overtime."
    displaced = _displaced(before, after)
    return f"{words} Gives up {', '.join(displaced)}." if displaced else words
