"""Tells a day without absences from a day without data, and keeps an alert open while a fault is."""

import datetime as dt
from collections.abc import Iterable, Iterator

from extraboard.domain.records.days import bridged, open_faults, vouched
from extraboard.domain.records.delivery import Delivery, DeliveryRecord
from extraboard.domain.stretches import Stretches, merge, minus, spelled, through, without
from extraboard.events.alerts import OF_A_DELIVERY, AlertChange, AlertCleared, AlertRaised
from extraboard.events.shapes import HistorySettled
from extraboard.runtime.service import Store
from extraboard.services.absence_ingest.tables import REGISTER, IngestState


def known_days(division: IngestState, last: dt.date) -> Stretches:
    """A quiet spell lies between two days on which a feed was heard. One after a file is a missing file."""
    settings, alive = division.settings, _alive(division)
    heard = through(merge(division.heard + bridged(alive, alive, settings.silent_after_days - 1)), last)
    return without(minus(heard, division.doubted), settings.unknown_days)


def silent_days(division: IngestState, day: dt.date) -> int:
    heard = [min(last, day) for first, last in division.heard if first <= day]
    return (day - max(heard)).days if heard else 0


def _silence(division: IngestState) -> int | None:
    """Word on a day that has not closed yet ends it too."""
    if not division.closed:
        return None
    return max((division.closed[-1][1] - division.heard[-1][1]).days, 0) if division.heard else 0


def end_of_silence(store: Store, before: IngestState, division: IngestState) -> Iterator[HistorySettled]:
    """So that a silent feed's alert need not wait for the day to close."""
    if (_silence(before) or 0) >= division.settings.silent_after_days > (_silence(division) or 0):
        yield from settled(store, division)


def settled(store: Store, division: IngestState) -> Iterator[HistorySettled]:
    """Nothing before the first `history.loaded`, since this starts the division's clock."""
    if dates := [*filter(None, [division.loaded]), *(last for _, last in division.closed[-1:])]:
        yield HistorySettled(
            division=store.division,
            revision=division.revision,
            settings=division.settings,
            known_days=known_days(division, max(dates)),
            doubted_days=division.doubted,
            date=dates[0],
            silent_days=_silence(division),
        )


def with_more(store: Store, division: IngestState, records: Iterable[DeliveryRecord]) -> IngestState:
    """After deliveries that can only add to the days known."""
    more, alive = vouched(records, REGISTER.log(store), division.settings.calendar)
    return division.model_copy(
        update={"heard": merge(division.heard + more), "alive": merge(_alive(division) + alive)}
    )


def reviewed(store: Store, division: IngestState) -> tuple[IngestState, list[AlertChange]]:
    """Works it all out again from the deliveries. A source has one alert at a time."""
    calendar, log = division.settings.calendar, REGISTER.whole_log(store)
    faults, today = open_faults(log, calendar), calendar.day_of(store.now)
    by_source: dict[object, list[tuple[Delivery, Stretches]]] = {}
    for delivery, days in faults:
        by_source.setdefault((delivery.source, delivery.holds), []).append((delivery, days))
    wanted = [
        _message(own[-1][0], merge(days for _, each in own for days in each)) for own in by_source.values()
    ]
    kept = {alert.message: alert for alert in division.alerts}
    alerts = tuple(
        kept.get(message)
        or AlertRaised(
            division=store.division,
            alert=f"{OF_A_DELIVERY}{division.revision}-{number}-{len(log.records)}",
            kind="feed_problem",
            date=today,
            message=message,
        )
        for number, message in enumerate(wanted)
    )
    changes: list[AlertChange] = [
        AlertCleared(division=store.division, alert=alert.alert, kind=alert.kind, date=today)
        for alert in division.alerts
        if alert not in alerts
    ]
    changes += [alert for alert in alerts if alert not in division.alerts]
    heard, alive = vouched(log.records.values(), log, calendar)
    doubted = merge(days for _, each in faults for days in each)
    return division.model_copy(
        update={"heard": heard, "alive": alive, "doubted": doubted, "alerts": alerts}
    ), changes


def _alive(division: IngestState) -> Stretches:
    return division.heard if division.alive is None else division.alive


def _message(faulty: Delivery, unknown: Stretches) -> str:
    cause = (faulty.fault or "")[:1500].rstrip(".")
    if not unknown:
        return f"{cause}. It is delivery {faulty.id}."
    return (
        f"{cause}. Unknown until their absences are delivered: {spelled(unknown)}. "
        f"To dismiss this, undo delivery {faulty.id}."
    )
