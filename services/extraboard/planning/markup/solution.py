"""What the solver answers."""

from dataclasses import dataclass, field
from typing import Literal

from extraboard.domain.broken_rule import BrokenRule

OPTIMAL_GAP = 1e-4


@dataclass(frozen=True)
class Solution:
    status: Literal["optimal", "feasible", "infeasible"]
    """`optimal` is a gap of at most 0.01%. Only the paper's model can be `infeasible`."""
    assignment: dict[str, str] = field(default_factory=dict)
    """Each reserve's id and the name of their pattern."""
    objective: float | None = None
    """Of this plan, on the scenarios that it was fitted to. None without scenarios, or time to cost them."""
    bound: float | None = None
    gap: float | None = None
    """(objective − bound) ÷ |objective|."""
    gap_of: str | None = None
    """What the bound is a bound on, in words: always "the objective"."""
    in_sample_cancelled_hours: float | None = None
    """Also on the scenarios that the plan was fitted to, and therefore no forecast."""
    seconds: float = 0.0
    hit_time_limit: bool = False
    """If so, another run may give another plan."""
    broken_rules: tuple[BrokenRule, ...] = ()
