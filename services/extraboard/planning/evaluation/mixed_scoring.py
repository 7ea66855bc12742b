"""What a day costs when its reserves are of several kinds."""

import numpy as np
from numpy.typing import ArrayLike

from extraboard.planning.recourse.batches import in_batches
from extraboard.planning.recourse.covering import MixedCovering, covering_for
from extraboard.planning.recourse.simplex import Floats, Ints
from extraboard.planning.recourse.terms import Terms


def score_mixed(
    terms: Terms, demands: Ints, known_duties: ArrayLike, rostered: ArrayLike, present: ArrayLike
) -> tuple[dict[str, Floats], Ints]:
    """The figures and the cover of each row of `demands`. Reserves are counted by row and kind."""
    shape, last = (len(demands), len(terms.kinds)), len(terms.kinds) - 1
    known = np.broadcast_to(np.asarray(known_duties, dtype=np.int64), len(demands))
    paid, here = (np.broadcast_to(np.asarray(count, dtype=np.int64), shape) for count in (rostered, present))
    at_hand = here.copy()
    at_hand[:, 0] -= known.clip(max=0)  # operators whom the desk has called in
    sides = terms.sides(demands, known.clip(0), at_hand, last)
    covering = covering_for(terms.mixed(last), sides.shape[1])
    assert isinstance(covering, MixedCovering)
    solved = in_batches(lambda rows: covering.duties(sides[rows], at_hand[rows, last]), np.arange(len(sides)))
    duties = np.concatenate(solved)

    worked = (duties @ covering.works).astype(np.int64)
    cover, hours = worked[:, :-1], terms.period_hours
    on_duty, covered = cover.sum(axis=1) * hours, np.minimum(cover, demands).sum(axis=1) * hours
    opened = demands.sum(axis=1) * hours
    cancelled = opened - covered + terms.known_duty_hours * (known - worked[:, -1]).clip(0)
    guarantees = paid @ [kind.guarantee for kind in terms.kinds]
    return {
        "cost": guarantees + duties @ covering.premiums + terms.cancelled_hour_cost * cancelled,
        "cancelled_hours": cancelled,
        "overstaffed_hours": on_duty - covered,
        "covered_hours": covered,
        "paid_hours": on_duty,
        "overtime_hours": duties @ covering.overtime * hours,
        "call_ins": duties[:, covering.crew_of == 0].sum(axis=1),
        "open_hours": opened,
        "known_duties": known.astype(float),
        "reserve_absences": (paid - here).sum(axis=1).astype(float),
    }, cover
