"""Alerts follow from the state: each is raised when its cause appears and cleared when that is gone."""

import datetime as dt
from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

from extraboard.events.alerts import AlertChange, AlertCleared, AlertRaised, AlertUpdated
from extraboard.runtime.service import Store
from extraboard.services.evaluator.tables import ALERTS, Alerts, AlertSize

_MUCH_WORSE, _LEAST_RISE_HOURS = 1.5, 8


class Cause(NamedTuple):
    kind: str
    message: str
    severity: Literal["warning", "critical"] = "warning"
    horizon: dt.date | None = None
    day: dt.date | None = None
    hours: float | None = None
    """At stake. With them, the alert follows its figures while it is open."""
    one_of_many: bool = True
    """Each horizon or day has an alert of its own."""

    @property
    def key(self) -> str:
        subject = self.horizon or self.day
        return f"{self.kind}/{subject}" if subject and self.one_of_many else self.kind


def reconcile(
    store: Store, found: Iterable[Cause], date: dt.date, looked_for: Callable[[str], bool]
) -> list[AlertChange]:
    """Brings the open alerts into line with their causes. Kinds that were not looked for stay as they are."""
    before, causes = ALERTS.get(store) or Alerts(), {cause.key: cause for cause in found}
    still_open = {key: a for key, a in before.open.items() if key in causes or not looked_for(a.kind)}
    sizes = {key: size for key, size in before.sizes.items() if key in still_open}
    raised, changes = before.raised, list[AlertChange]()
    for key, cause in sorted(causes.items()):
        said = {"severity": cause.severity, "message": cause.message[:2000]}
        if (alert := still_open.get(key)) is None:
            raised += 1
            about = {"day": cause.day, "horizon_start": cause.horizon, "date": date, "kind": cause.kind}
            still_open[key] = AlertRaised(
                division=store.division, alert=f"{cause.kind}-{raised}", **about, **said
            )
            changes.append(still_open[key])
            if cause.hours is not None:
                sizes[key] = AlertSize(hours=cause.hours)
        elif cause.hours is not None and (alert.severity, alert.message) != tuple(said.values()):
            size = sizes.get(key) or AlertSize(hours=cause.hours)
            worse = cause.hours >= max(_MUCH_WORSE * size.hours, size.hours + _LEAST_RISE_HOURS)
            worse |= (alert.severity, cause.severity) == ("warning", "critical")
            sizes[key] = AlertSize(hours=cause.hours if worse else size.hours, revision=size.revision + 1)
            still_open[key] = alert.model_copy(update=said)
            changes.append(
                AlertUpdated(**_same(alert, date), **said, revision=size.revision + 1, worse=worse)
            )
    # After the raisings, so that one alert giving way to another is never a moment's all-clear.
    changes += [AlertCleared(**_same(a, date)) for key, a in before.open.items() if key not in still_open]
    if changes:
        ALERTS.put(store, Alerts(open=still_open, raised=raised, sizes=sizes))
    return changes


def _same(alert: AlertRaised, date: dt.date) -> dict[str, object]:
    return {"division": alert.division, "alert": alert.alert, "kind": alert.kind, "date": date}
