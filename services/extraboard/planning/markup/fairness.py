"""Fairness over time: the wishes of those who fared badly count for more in the next markup."""

from collections.abc import Mapping, Sequence

_MEMORY = 0.7
"""What a horizon still counts for one horizon later."""


def fairness_weights(history: Mapping[str, Sequence[float]], weight: float) -> dict[str, float]:
    """A `ProblemReserve.weight` for each reserve in `history`.

    `history` holds each reserve's past scores as a share of their best, oldest first, and only for the
    horizons that they worked. Someone with no history is weighed as the average reserve, which is 1.
    """
    claims = {reserve: 1 + weight * _grievance(shares) for reserve, shares in history.items() if shares}
    # Weights average 1, so that fairness moves good patterns between people and buys none with service.
    mean = sum(claims.values()) / max(len(claims), 1)
    return {reserve: round(claims[reserve] / mean, 2) if reserve in claims else 1.0 for reserve in history}


def _grievance(shares: Sequence[float]) -> float:
    grievance = 0.0
    for share in shares:
        grievance = _MEMORY * grievance + 1 - share
    return grievance
