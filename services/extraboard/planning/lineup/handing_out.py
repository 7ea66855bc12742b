"""When late work stops being open to change."""

from extraboard.domain.lineup import HANDED_OUT, OPEN
from extraboard.planning.lineup.contract import Contract
from extraboard.planning.lineup.model import Lineup, Part, Shift


def handed_out(shift: Shift, contract: Contract, now: int) -> Shift:
    """Work is handed out when it is time to set off for it, or once its reserve has stayed on for it."""
    if now < shift.report - contract.transfer or all(part.state != OPEN for part in shift.parts):
        return shift
    soon = now + contract.transfer
    fixed = [part for part in shift.parts if part.state != OPEN or part.start <= soon]
    stayed = now > shift.holding(fixed).release(contract)
    return shift.holding(
        part._replace(state=HANDED_OUT) if part.state == OPEN and (stayed or part.start <= soon) else part
        for part in shift.parts
    )


def still_open(shift: Shift, contract: Contract, now: int) -> list[Part]:
    """The parts that may yet go to someone else."""
    return [part for part in handed_out(shift, contract, now).parts if part.state == OPEN]


def witness(lineup: Lineup, now: int, at_once: bool) -> bool:
    """People are working from this lineup now, so what is under way stays, whatever is learned later.

    Work that was over before anyone could see it stays open: it is only what would have been done.
    Returns whether anything has happened that must be remembered.
    """
    since, before = lineup.witnessed, (list(lineup.shifts), dict(lineup.lapsed))
    lineup.witnessed = lineup.real_time(now)
    for place, shift in enumerate(lineup.shifts):
        states = (part.state for part in handed_out(shift, lineup.contract, now).parts)
        lineup.shifts[place] = shift.holding(
            part._replace(state=HANDED_OUT)
            if part.state == OPEN and part.end > now and (at_once or state != OPEN)
            else part
            for part, state in zip(shift.parts, states, strict=True)
        )
    for gap in lineup.gaps():
        if gap.start < now < gap.end:
            lineup.lapsed[gap.piece.key] = max(now, lineup.lapsed.get(gap.piece.key, 0))
    starts = (at for shift in lineup.shifts for at in (shift.report, *(part.start for part in shift.parts)))
    return (lineup.shifts, lineup.lapsed) != before or any(since <= at <= now for at in starts)
