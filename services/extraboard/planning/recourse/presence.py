"""How many of a crew come to work."""

import numpy as np
from numpy.typing import ArrayLike

from extraboard.planning.recourse.simplex import Floats, Ints

_STRIDES = np.sqrt([0, 2, 3, 5, 7, 11, 13]) % 1
"""Irrational, so that each kind's luck is spread evenly against every other's."""


def present_at(absence_probabilities: ArrayLike, luck: Floats) -> Ints:
    """At these ranks of the Poisson-binomial law."""
    law = np.ones(1)
    for probability in np.asarray(absence_probabilities):
        law = np.convolve(law, [probability, 1 - probability])
    return np.searchsorted(law.cumsum()[:-1], luck, side="right")


def present_by_kind(absence_probabilities: Floats, kinds: Ints, how_many_kinds: int, luck: Floats) -> Ints:
    """By rank of luck and kind. `kinds` has the place of each reserve's own."""
    shifted = (luck + np.outer(_STRIDES, np.arange(len(luck)))) % 1
    return np.column_stack(
        [present_at(absence_probabilities[kinds == kind], shifted[kind]) for kind in range(how_many_kinds)]
    )


def scattered_luck(count: int, day: int) -> Floats:
    """For a day's scenarios, which come in order of size: evenly spread along any stretch of them."""
    return np.asarray((day * 0.754877666 + np.arange(count) * 0.618033989) % 1)
