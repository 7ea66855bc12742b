"""The settings that a lineup reads, in minutes and in prices for a minute."""

from dataclasses import dataclass, replace
from typing import Self

from extraboard.domain.settings import Settings


@dataclass(frozen=True, slots=True)
class Contract:
    guarantee: int
    max_work: int
    max_span: int
    max_week: int
    min_rest: int
    min_part: int
    transfer: int
    open_duty: int
    """The work of a vacant run that has no times."""
    call_ins: int

    uncovered_price: float
    overtime_price: float
    pause_price: float
    cut_price: float
    call_in_price: float

    takes_long_runs: bool = True
    """Whether a whole run may exceed these limits. It was not cut for a kind whose days are shorter."""
    takes_open_duties: bool = True

    @classmethod
    def of(cls, settings: Settings) -> Self:
        duties, lineup, costs = settings.duties, settings.lineup, settings.costs
        return cls(
            guarantee=round(60 * duties.guarantee_hours),
            max_work=round(60 * duties.max_work_hours),
            max_span=round(60 * duties.max_span_hours),
            max_week=round(60 * lineup.max_week_hours),
            min_rest=round(60 * lineup.min_rest_hours),
            min_part=round(60 * duties.min_piece_hours),
            transfer=lineup.transfer_minutes,
            open_duty=round(60 * duties.known_duty_hours),
            call_ins=settings.call_in.per_day,
            uncovered_price=costs.cancelled_hour / 60,
            overtime_price=costs.overtime_hour / 60,
            pause_price=costs.pause_hour / 60,
            cut_price=costs.cut,
            call_in_price=settings.call_in.cost,
        )

    @classmethod
    def of_kind(cls, settings: Settings, name: str) -> Self:
        usual, own = cls.of(settings), cls.of(settings.for_kind(name))
        return replace(
            own,
            takes_long_runs=own.max_work >= usual.max_work and own.max_span >= usual.max_span,
            takes_open_duties=settings.kinds[name].takes_known_duties and own.open_duty <= own.max_work,
        )

    def premium(self, work: int, span: int) -> float:
        """What a shift costs beyond the guarantee."""
        paid = work if work > self.guarantee else self.guarantee
        pause = span - paid if span > paid else 0
        return (paid - self.guarantee) * self.overtime_price + pause * self.pause_price
