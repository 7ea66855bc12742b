"""What some synthetic divisions say over a few horizons, with corrections, retractions, repeats and
amendments."""

import math
import random

from extraboard.domain.calendar import DAY, cutoff_day, days_between
from extraboard.events.absences import AbsenceRetracted, DayClosed, HistoryLoaded
from extraboard.events.envelope import announce
from extraboard.events.lineups import LineupDue
from extraboard.events.triggers import AmendmentRequested, DraftApproved, MarkupDue
from tests.support.traffic import MINUTE, editions, settings_at, sick_call

BOARD = 8
LINED_UP = "garage-1"
"""It has a lineup on every day of the story. The others have only today's."""
_OPEN_MINUTES_A_DAY = 2400


def story(seed, now, divisions, horizons, absences):
    """The divisions go at different paces. Each hands over to the clock service when it ends."""
    rng = random.Random(seed)
    settings = settings_at(now, horizons, forecast={"totals": 3, "shapes": 2})
    first = settings.first_horizon
    days = days_between(first - 18 * DAY, first + (14 * horizons - 9) * DAY)
    each_day = math.ceil(absences / divisions / len(days))
    placed = []
    for number in range(1, divisions + 1):
        events = list(_division(rng, f"garage-{number}", settings, days, each_day))
        span = 0.5 + 0.5 * number / divisions
        placed += [(span * index / len(events), event) for index, event in enumerate(events)]
    return [event for _, event in sorted(placed, key=lambda pair: pair[0])]


def _division(rng, division, settings, days, each_day):
    calendar = settings.calendar
    for edition in editions(rng, division, settings, BOARD):
        yield announce(edition, "story", calendar.start_of(days[0]))
    reported = []
    for day in days:
        now = calendar.end_of(day)
        for number in range(each_day):
            minutes = rng.randint(1, min(2 * _OPEN_MINUTES_A_DAY // each_day, 540))
            absence = sick_call(rng, division, f"{day}/{number}", calendar.start_of(day), minutes)
            if rng.random() < 0.02:
                absence = absence.model_copy(
                    update={"role": "reserve", "employee": f"R{rng.randint(1, BOARD)}"}
                )
            reported.append(announce(absence, "story", absence.declared_at))
            yield reported[-1]
            if rng.random() < 0.1:
                yield _second_thought(rng, rng.choice(reported[-5 * each_day :]), now)
        if day >= cutoff_day(settings.first_horizon):
            yield announce(DayClosed(division=division, date=day), "story", now)
            if day == cutoff_day(horizon := calendar.next_horizon(day)):
                yield announce(MarkupDue(division=division, horizon_start=horizon), "story", now)
        if day >= settings.first_horizon and day == calendar.horizon_of(day) + DAY:
            yield from _amendment(rng, division, calendar.horizon_of(day), now)
        if division == LINED_UP and settings.first_horizon <= day + DAY <= days[-1]:
            yield announce(LineupDue(division=division, date=day + DAY), "story", now)
    yield announce(HistoryLoaded(division=division, date=days[-1]), "story", now)


def _amendment(rng, division, horizon, now):
    about = {"division": division, "horizon_start": horizon, "author": "Dee"}
    swap = [[f"R{number}" for number in rng.sample(range(1, BOARD + 1), 2)]]
    yield announce(AmendmentRequested(**about, swap=swap, effective_from=horizon + 7 * DAY), "story", now)
    yield announce(DraftApproved(**about, draft=1), "story", now)


def _second_thought(rng, event, now):
    absence = event.data
    correction = absence.model_copy(update={"end": absence.end + 15 * MINUTE, "declared_at": now})
    retraction = AbsenceRetracted(division=absence.division, id=absence.id, declared_at=now)
    return rng.choice([event, announce(correction, "story", now), announce(retraction, "story", now)])
