"""Which of their choices a reserve has had, horizon after horizon."""

import datetime as dt
from dataclasses import dataclass
from itertools import groupby
from statistics import fmean
from typing import Literal

from extraboard.services.console import read_model as model
from extraboard.services.console.division import DivisionView
from extraboard.services.console.read_model import Awards

HORIZONS_SHOWN = 26
Luck = Literal["first", "good", "poor", "unranked"]


def luck(choice: int | None, patterns: int) -> Luck:
    """Poor is the worse half of the patterns on offer: the last three of seven."""
    if choice is None:
        return "unranked"
    if choice == 1:
        return "first"
    return "poor" if choice > patterns - patterns // 2 else "good"


@dataclass(frozen=True)
class Turn:
    pattern: str
    choice: int | None
    luck: Luck


@dataclass(frozen=True)
class ChoiceHistory:
    turns: dict[dt.date, Turn]
    """By horizon, without those for which they were not on the board."""

    @property
    def mean_choice(self) -> float | None:
        choices = [turn.choice for turn in self.turns.values() if turn.choice]
        return fmean(choices) if choices else None

    @property
    def longest_poor_run(self) -> int:
        runs = groupby(turn.luck for turn in self.turns.values())
        return max((len(list(run)) for kind, run in runs if kind == "poor"), default=0)


def recent_awards(division: DivisionView) -> list[Awards]:
    return model.awards.some(division.store, model.awards.keys(division.store)[-HORIZONS_SHOWN:])


def history_of(reserve: str, horizons: list[Awards]) -> ChoiceHistory:
    return ChoiceHistory(
        {
            awards.horizon_start: Turn(award.pattern, award.choice, luck(award.choice, awards.patterns))
            for awards in horizons
            if (award := awards.by_reserve.get(reserve))
        }
    )
