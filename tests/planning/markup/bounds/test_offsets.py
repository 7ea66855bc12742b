"""No crew costs less than a cut says, whatever the table and the charges."""

import itertools

import numpy as np
import pytest
from numpy.polynomial.polynomial import polyval

from extraboard.planning.markup.bounds.crews import Crews
from extraboard.planning.markup.bounds.expansion import Expansion, differences, tangent


def day(seed):
    """A table that is smooth, kinked or noise, and a few reserves at each of some chances of absence."""
    rng = np.random.default_rng(seed)
    levels = np.unique(rng.uniform(0, [0.1, 0.4, 1][seed % 3], 4).round(3))
    repeats = rng.integers(1, 5, len(levels))
    short = repeats.sum() * 0.6 - np.arange(repeats.sum() + 1)
    tables = [40 * np.logaddexp(0, short), 80 * short.clip(0), rng.uniform(0, 100, len(short))]
    return tables[seed // 3 % 3], levels, repeats


def least_by_size(table, levels, repeats, charges):
    least = np.full((len(charges), len(table)), np.inf)
    for crew in itertools.product(*(range(most + 1) for most in repeats)):
        law = np.ones(1)
        for chance in levels.repeat(crew):
            law = np.convolve(law, [chance, 1 - chance])
        least[:, sum(crew)] = np.minimum(least[:, sum(crew)], law @ table[: len(law)] - charges @ crew)
    return least


@pytest.mark.parametrize("seed", range(27))
def test_enumerated_offsets_are_exact_and_expanded_ones_are_never_above_them(seed):
    table, levels, repeats = day(seed)
    polynomials = np.random.default_rng(seed).normal(size=(12, 4)) * np.geomspace(0.01, 100, 12)[:, None]
    charges = polyval(levels, polynomials.T)
    least = least_by_size(table, levels, repeats, charges)
    assert Crews(table, levels, repeats).offsets(charges) == pytest.approx(least)
    assert (Expansion(table, levels, repeats).offsets(polynomials) <= least + 1e-7).all()


@pytest.mark.parametrize("spread", [0.1, 0.2])
@pytest.mark.parametrize("size", [20, 28, 34])
def test_at_a_tangent_the_expansion_is_true_and_loses_under_a_hundredth_of_an_hour(spread, size):
    levels, repeats = np.linspace(0.02, 0.02 + spread, 4), np.array([6, 14, 14, 6])
    table, mean = 240 * np.logaddexp(0, (24 - np.arange(41)) / 3), levels.mean()
    factors = [0, *tangent(differences(table, np.array([mean]), 3)[:, size, 0])]
    polynomial = np.polynomial.Polynomial(factors)(np.polynomial.Polynomial([-mean, 1]))
    least = Crews(table, levels, repeats).offsets(polynomial(levels)[None])[0]
    loss = least - Expansion(table, levels, repeats).offsets(polynomial.coef[None])[0]
    assert loss.min() > -1e-7 and loss[size] < 0.1
