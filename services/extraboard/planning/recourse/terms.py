"""The duties and prices of the second stage."""

from dataclasses import dataclass
from functools import cached_property

from extraboard.domain.duties import Duty, allowed_duties
from extraboard.domain.settings import Settings


@dataclass(frozen=True)
class Terms:
    """What a day's work can be covered with, and at what price. Planning and scoring share it."""

    duties: tuple[Duty, ...]
    period_minutes: int = 60
    cancelled_hour_cost: float = 10.0
    known_duty_hours: float = 8.0
    call_ins_per_day: int = 0
    call_in_cost: float = 0.0

    @classmethod
    def of(cls, settings: Settings) -> "Terms":
        return cls(
            duties=allowed_duties(settings.duties, settings.costs, settings.period_minutes),
            period_minutes=settings.period_minutes,
            cancelled_hour_cost=settings.costs.cancelled_hour,
            known_duty_hours=settings.duties.known_duty_hours,
            call_ins_per_day=settings.call_in.per_day,
            call_in_cost=settings.call_in.cost,
        )

    @property
    def period_hours(self) -> float:
        return self.period_minutes / 60

    @cached_property
    def plain_duty(self) -> Duty:
        """The cheapest duty. Its cost is the guarantee, and a reserve with nothing to cover is given it."""
        return min(self.duties, key=lambda duty: (duty.cost, len(duty.periods)))

    @property
    def known_duty_cost(self) -> float:
        """Of cancelling one."""
        return self.known_duty_hours * self.cancelled_hour_cost
