"""The known duties to expect: a sign of the level to come, and of leave that the record lacks."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from extraboard.planning.forecast.baseline import Baseline
from extraboard.planning.forecast.history import CyclePositions, Floats, History, Ints, is_weekend
from extraboard.planning.forecast.smoothing import fading

_DUTY_MINUTES = 480
_BLOCK_DAYS, _LEAST_BLOCKS = 14, 4
_USUAL_RESPONSE, _DOUBT_OF_RESPONSE = 0.4, 0.5
_USUAL_LUMP, _BLOCKS_OF_USUAL_LUMP = 3.0, 1
_HALF_LIFE_DAYS = 56
# Leave is taken to be missing where the record has under this share of the usual, against such log-odds.
_SCARCE, _AGAINST_NONE, _AGAINST_FEW = 0.35, 2.5, 6.0


@dataclass(frozen=True)
class KnownDuties:
    """Vacancies are left out. They say nothing of absence, and come in a file of their own."""

    past: Floats
    usual_past: Floats
    usual_ahead: Floats
    response: float
    """By what share they rise when open work doubles."""
    lump: float
    """Their variance ÷ their mean, over a fortnight and given the level: a vacation is one event, not ten."""
    lately: float
    """Their recent level."""

    @classmethod
    def of(cls, history: History, baseline: Baseline, days: CyclePositions, lead: Ints) -> Self | None:
        past = history.days
        known = np.array([day.known_duties for day in history.listed], dtype=float)
        if not known.any():
            return None
        # What is known and what is open add up to the same, however far the cutoff is.
        opened, open_ahead = baseline.minutes(past, past.lead), baseline.minutes(days, lead)
        whole = _by_service(known + opened / _DUTY_MINUTES, past)
        usual, ahead = (
            np.maximum(whole[own.service] * own.scale - minutes / _DUTY_MINUTES, 0)
            for own, minutes in ((past, opened), (days, open_ahead))
        )
        block = np.arange(len(known))[::-1] // _BLOCK_DAYS
        blocks = np.array(
            [np.bincount(block, each) for each in (known, usual, history.totals, opened)], float
        )
        steps = np.diff(history.totals - opened)
        noise = float(steps @ steps / 2 / max(opened.sum(), 1e-9))
        weights = fading(past.ordinal[-1] - past.ordinal, _HALF_LIFE_DAYS)
        lately = float(weights @ known / max(weights @ usual, 1e-9))
        return cls(known, usual, ahead, *_response(blocks, noise), lately)

    def signs(self, counts: Floats, usual: Floats) -> tuple[Floats, Floats]:
        """The level that each count suggests, and one over its variance at a level of 1."""
        telling = (usual > 0.01) & ~np.isnan(counts) & (self.response > 0.05)
        excess = (counts / np.where(telling, usual, 1) - 1) / max(self.response, 0.05)
        return np.where(telling, 1 + excess, 1), np.where(telling, usual * self.response**2 / self.lump, 0)

    def missing(self, counts: Floats) -> Ints:
        """The duties to add to each day ahead, from where the record of leave seems to stop.

        Leave that has already begun runs on past an export's last day, so the record may taper off.
        """
        usual, none = self.usual_ahead * self.lately, np.zeros(len(counts), dtype=np.int64)
        usual, counts = np.where(np.isnan(counts), 0, usual), np.nan_to_num(counts)
        listed, due = (np.cumsum(each[::-1])[::-1] for each in (counts, usual))
        surprise = due - listed + listed * np.log(np.maximum(listed, 1e-9) / np.maximum(due, 1e-9))
        against = _AGAINST_FEW if counts.any() else _AGAINST_NONE
        if not ((listed < _SCARCE * due) & (surprise > against * self.lump)).any():
            return none
        first = int(np.argmax(due / 2 - listed))
        running = np.rint(np.cumsum(np.maximum(usual - counts, 0)[first:]))
        none[first:] = np.diff(running, prepend=0)
        return none


def _by_service(values: Floats, days: CyclePositions) -> Floats:
    """The mean at a scale of 1. A weekday with few days on record leans on others of its kind."""
    sums, exposure = np.bincount(days.service, values, 7), np.bincount(days.service, days.scale, 7)
    kind = is_weekend(np.arange(7)).astype(np.int64)
    pinch = 0.1 * days.scale.mean()
    pooled = (np.bincount(kind, sums) + pinch * sums.sum() / exposure.sum()) / (
        np.bincount(kind, exposure) + pinch
    )
    means: Floats = (sums + 20 * pinch * pooled[kind]) / (exposure + 20 * pinch)
    return means


def _response(blocks: Floats, noise: float) -> tuple[float, float]:
    """Regresses blocks of known duties on the level that their open work shows. Also gives the lump."""
    known, usual, totals, opened = blocks
    surplus, due = known - usual, max(usual.sum(), 1e-9)

    def lump(squares: float) -> float:
        freedom = len(known) - 1
        pooled = squares / due * len(known) + _BLOCKS_OF_USUAL_LUMP * _USUAL_LUMP
        return max(pooled / (freedom + _BLOCKS_OF_USUAL_LUMP), 1)

    if len(known) < _LEAST_BLOCKS or opened.min() <= 0:
        return 0, lump(surplus @ surplus)
    excess, blur = totals / opened - 1, noise / opened
    movement = max(np.average(excess**2 - blur, weights=opened), 1e-6)
    clear = movement / (movement + blur)
    level = clear * excess
    weight = usual @ level**2 / lump(surplus @ surplus)
    fitted = surplus @ level / lump(surplus @ surplus)
    prior = _DOUBT_OF_RESPONSE**-2
    response = float(np.clip((fitted + prior * _USUAL_RESPONSE) / (weight + prior), 0, 1))
    rest = surplus - response * usual * level
    return response, lump(rest @ rest - response**2 * movement * (1 - clear) @ usual**2)
