"""After a restore, takes back the scores and alerts that were published since the backup."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from extraboard.events.alerts import AlertCleared, AlertRaised, AlertUpdated
from extraboard.events.envelope import Data, Event
from extraboard.events.scores import DayScored, HorizonScored, OutlookUpdated
from extraboard.runtime.recall import Recall, Recalls
from extraboard.runtime.service import Store
from extraboard.runtime.shelf import Key, Shelf
from extraboard.services.evaluator.raising import Cause
from extraboard.services.evaluator.tables import ALERTS, DAYS, HORIZONS, OUTLOOKS, Alerts, AlertSize

Score = TypeVar("Score", DayScored, HorizonScored)
_ONE_OF_ITS_KIND = ("cancelled_above_band", "forecast_drift")


def take_score(store: Store, shelf: Shelf[Score], key: Key, said: Score) -> Iterator[Score]:
    """Our own figures stand, since they may be the newer. If they differ, they are the next revision."""
    ours = (shelf.get(store, key) or said).model_copy(update={"revision": said.revision})
    if ours != said:
        ours = ours.model_copy(update={"revision": said.revision + 1})
        yield ours
    shelf.put(store, ours, key)


def take_raised(store: Store, event: Event[AlertRaised], dropped: Sequence[Data]) -> None:
    said, alerts = event.data, ALERTS.get(store) or Alerts()
    number = said.alert.rpartition("-")[2]
    raised = max(alerts.raised, int(number) if number.isdecimal() else 0)
    ALERTS.put(
        store, alerts.model_copy(update={"open": alerts.open | {_cause(said): said}, "raised": raised})
    )


def take_updated(store: Store, event: Event[AlertUpdated], dropped: Sequence[Data]) -> None:
    said, alerts = event.data, ALERTS.get(store) or Alerts()
    for key in (key for key, alert in alerts.open.items() if alert.alert == said.alert):
        alert = alerts.open[key].model_copy(update=said.model_dump(include={"severity", "message"}))
        size = alerts.sizes.get(key, AlertSize(hours=0)).model_copy(update={"revision": said.revision})
        changes = {"open": alerts.open | {key: alert}, "sizes": alerts.sizes | {key: size}}
        ALERTS.put(store, alerts.model_copy(update=changes))


def take_cleared(store: Store, event: Event[AlertCleared], dropped: Sequence[Data]) -> None:
    alerts = ALERTS.get(store) or Alerts()
    still_open = {key: alert for key, alert in alerts.open.items() if alert.alert != event.data.alert}
    ALERTS.put(store, alerts.model_copy(update={"open": still_open}))


def _cause(alert: AlertRaised) -> str:
    many = alert.kind not in _ONE_OF_ITS_KIND
    return Cause(alert.kind, alert.message, horizon=alert.horizon_start, day=alert.day, one_of_many=many).key


RECALLS: Recalls = {
    DayScored: Recall(lambda store, event, _: take_score(store, DAYS, event.data.date, event.data)),
    HorizonScored: Recall(
        lambda store, event, _: take_score(store, HORIZONS, event.data.horizon_start, event.data)
    ),
    OutlookUpdated: Recall(lambda store, event, _: OUTLOOKS.put(store, event.data)),
    AlertRaised: Recall(take_raised, series=_cause),
    AlertUpdated: Recall(take_updated),
    AlertCleared: Recall(take_cleared, series=lambda said: (AlertCleared, said.alert)),
}
