"""The forecasts' part of a back-test. It solves nothing, so it can also be had alone."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Self, get_args

from scipy.special import bdtr

from extraboard.domain.settings import Generator
from extraboard.study.accuracy import Accuracy, HorizonChecked, check
from extraboard.study.logbook import Episode

_FEW_HORIZONS = 10
_BAND_HOLDS, _BEYOND_LUCK = 0.8, 0.025


@dataclass(frozen=True)
class ForecastBacktest:
    forecasts: Mapping[Generator, Sequence[HorizonChecked]]
    warnings: Sequence[str]

    @classmethod
    def of(cls, episodes: Sequence[Episode]) -> Self:
        forecasts = {generator: check(episodes, generator) for generator in get_args(Generator)}
        return cls(forecasts, list(_warnings(len(episodes), forecasts["calibrated"])))

    @property
    def accuracy(self) -> dict[Generator, Accuracy]:
        return {name: Accuracy.of(horizons) for name, horizons in self.forecasts.items() if horizons}

    def as_json(self) -> dict[str, object]:
        return {
            "forecasts": {name: asdict(accuracy) for name, accuracy in self.accuracy.items()},
            "warnings": list(self.warnings),
        }


def _warnings(count: int, horizons: Sequence[HorizonChecked]) -> Iterator[str]:
    if count < _FEW_HORIZONS:
        yield f"It takes {_FEW_HORIZONS} horizons or more to tell skill from luck; this has {count}."
    held = sum(horizon.whole.held for horizon in horizons)
    if not horizons:
        yield "No horizon had any work on record by its cutoff, so there is no forecast to check."
    elif bdtr(held, len(horizons), _BAND_HOLDS) < _BEYOND_LUCK:
        yield (
            f"The forecast's band held the open hours of only {held} of {len(horizons)} horizons, where "
            f"{_BAND_HOLDS:.0%} is right. Expect more surprises in this division than the bands suggest."
        )
