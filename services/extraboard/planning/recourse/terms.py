"""The duties and prices of the second stage."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from extraboard.domain.duties import Duty, allowed_duties
from extraboard.domain.kinds import PLAIN, ReserveKind
from extraboard.domain.settings import Settings
from extraboard.planning.recourse.simplex import Ints


@dataclass(frozen=True)
class Crew:
    """Those of one kind: what they can work, and for what."""

    duties: tuple[Duty, ...]
    guarantee: float
    """What one of them costs without any work."""
    guaranteed_periods: int
    known_duty_premium: float | None
    """None if they take no known duties."""

    @classmethod
    def of(cls, settings: Settings, name: str) -> "Crew":
        kind, costs = settings.kinds.get(name, ReserveKind()), settings.costs
        rules = kind.duties(settings.duties)
        overtime = max(rules.known_duty_hours - rules.guarantee_hours, 0) * costs.overtime_hour
        takes_one = kind.takes_known_duties and rules.known_duty_hours <= rules.max_work_hours
        return cls(
            allowed_duties(rules, costs, settings.period_minutes, kind.minutes(settings.day_starts)),
            rules.guarantee_hours * costs.hour,
            round(60 * rules.guarantee_hours / settings.period_minutes),
            0 if name == PLAIN else overtime if takes_one else None,
        )


@dataclass(frozen=True)
class Terms:
    """What a day's work can be covered with, and at what price. Planning and scoring share it."""

    duties: tuple[Duty, ...]
    period_minutes: int = 60
    cancelled_hour_cost: float = 10.0
    known_duty_hours: float = 8.0
    call_ins_per_day: int = 0
    call_in_cost: float = 0.0
    kinds: tuple[Crew, ...] = ()
    """In the order of `Settings.kind_names`, if the division has kinds."""
    crews: tuple[Crew, ...] = ()
    """See `mixed`."""

    @classmethod
    def of(cls, settings: Settings) -> "Terms":
        return cls(
            duties=allowed_duties(settings.duties, settings.costs, settings.period_minutes),
            period_minutes=settings.period_minutes,
            cancelled_hour_cost=settings.costs.cancelled_hour,
            known_duty_hours=settings.duties.known_duty_hours,
            call_ins_per_day=settings.call_in.per_day,
            call_in_cost=settings.call_in.cost,
            kinds=tuple(Crew.of(settings, name) for name in settings.kind_names if settings.kinds),
        )

    def mixed(self, own: int) -> "Terms":
        """For one kind, to which call-ins, the other kinds and known duties are part of a scenario."""
        plain, extra = self.kinds[0], self.call_in_cost
        called = tuple(Duty(duty.periods, duty.cost - plain.guarantee + extra) for duty in plain.duties)
        call_ins = Crew(called, 0, plain.guaranteed_periods, extra)
        if not self.call_ins_per_day:
            call_ins = replace(call_ins, duties=())
        crews = (call_ins, *self.kinds[:own], *self.kinds[own + 1 :], self.kinds[own])
        return replace(self, duties=crews[-1].duties, call_ins_per_day=0, kinds=(), crews=crews)

    def sides(self, demands: Ints, known_duties: Ints, present: Ints, own: int) -> Ints:
        """Those scenarios. `present` is by scenario and kind."""
        call_ins = np.full(len(demands), self.call_ins_per_day)
        return np.column_stack([demands, known_duties, call_ins, np.delete(present, own, axis=1)])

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
