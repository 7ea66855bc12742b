"""The figures by which a day or a horizon is judged, whether expected or realized."""

from collections.abc import Iterable

from extraboard.domain.record import Record


class Measures(Record):
    """Every field adds up over days and averages over scenarios."""

    cost: float = 0
    cancelled_hours: float = 0
    open_hours: float = 0
    """Unrounded where it is known, and without the known duties."""
    known_duties: float = 0
    reserve_absences: float = 0
    overstaffed_hours: float = 0
    covered_hours: float = 0
    """Open work that was covered."""
    paid_hours: float = 0
    """The work hours of the duties that were given out against open work."""
    overtime_hours: float = 0
    call_ins: float = 0

    @property
    def utilization(self) -> float | None:
        return self.covered_hours / self.paid_hours if self.paid_hours else None


def total(days: Iterable[Measures]) -> Measures:
    listed = list(days)
    return Measures(**{name: sum(getattr(day, name) for day in listed) for name in Measures.model_fields})
