"""The optimizer at posting: which known work goes together, and when everyone reports.

It shapes the shifts first, without names, by local search against the late calls to be expected. Then
`matching.py` gives them to people, and the reports are tuned again within each one's own limits.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from random import Random

import numpy as np

from extraboard.planning.lineup import reports
from extraboard.planning.lineup.fitting import room_in
from extraboard.planning.lineup.late_calls import LateCalls, operators_in
from extraboard.planning.lineup.matching import kind_alone, match
from extraboard.planning.lineup.model import NEVER, Limits, Lineup, Part, Shift, by_run, given, minutes_of
from extraboard.planning.lineup.standby import Standby, Supply

_REGROUPINGS_A_SHIFT = 8
_POSTED_APART = 1
"""In cuts. People want to know their run, so one is posted to two reserves only for a clear gain."""
_AHEAD = 0.05
"""Of the price of a pause. Nobody reports ahead of their work for no gain, even within the guarantee."""


def post_optimized(lineup: Lineup, board: Mapping[str, Limits], expected: LateCalls) -> None:
    """Adds a shift for each of `board`. Those that the lineup has already are pinned."""
    duties = min(lineup.open_duties, len(board))
    runs = sorted(by_run(lineup.gaps()), key=minutes_of, reverse=True)
    shifts = [Shift("", lineup.opens + expected.spread(2)[1], open_duty=True)] * duties
    shifts += [
        Shift("", run[0].start).taking(given(run, lineup.clock)) for run in runs[: len(board) - duties]
    ]
    shifts += [Shift("", lineup.opens + at) for at in expected.spread(len(board) - len(shifts))]
    left = [gap for run in runs[len(board) - duties :] for gap in run]

    if any(limits.contract for limits in board.values()):
        shifts = [s._replace(reserve="", limits=kind_alone(s.limits)) for s in match(lineup, board, shifts)]
        taken = {part[:3] for shift in shifts for part in shift.parts}
        left = [gap for gap in lineup.gaps() if gap[:3] not in taken]

    shaping = _Shaping(lineup, expected, [*lineup.shifts, *shifts], left)
    shaping.retime()
    shaping.regroup(Random(lineup.clock))
    shaping.retime()
    lineup.shifts += match(lineup, board, shaping.shifts[len(lineup.shifts) :])
    shaping = _Shaping(lineup, expected, lineup.shifts, lineup.gaps())
    shaping.retime(within=60)


class _Shaping:
    """Changes `shifts` in place."""

    def __init__(
        self, lineup: Lineup, expected: LateCalls, shifts: list[Shift], left: Sequence[Part]
    ) -> None:
        self.lineup, self.contract, self.shifts = lineup, lineup.contract, shifts
        self._last_start = lineup.opens + expected.starts[-1] if expected.learned else NEVER
        self._known: dict[Shift, list[tuple[int, float, Supply]]] = {}
        at_risk = [(shift.report, shift.release(self.contract)) for shift in shifts]
        calls = np.asarray(expected.operators) + expected.sick * operators_in(at_risk, lineup.opens)
        self.standby = Standby(lineup, calls, operators_in([gap[:2] for gap in left], lineup.opens))
        self.standby.add(map(self._supply, shifts))

    def _supply(self, shift: Shift) -> Supply:
        return self.standby.supply(shift, room_in(shift, self.contract, self.lineup.clock))

    def _options(self, shift: Shift) -> list[tuple[int, float, Supply]]:
        """Each report time, with the price and the supply that it gives. They do not depend on prices."""
        if (key := shift._replace(report=0)) not in self._known:
            options = (shift._replace(report=at) for at in reports.report_times(self.lineup, shift))
            self._known[key] = [(each.report, self._price(each), self._supply(each)) for each in options]
        return self._known[key]

    def _price(self, shift: Shift) -> float:
        if not shift.parts:  # who reports after every run has begun could only ever take a cut one
            return shift.premium(self.contract) + self.contract.cut_price * (shift.report > self._last_start)
        ahead = shift.parts[0].start - shift.report
        return shift.premium(self.contract) + _AHEAD * self.contract.pause_price * ahead

    def retime(self, within: int | None = None) -> None:
        """Each report in turn moves to its best time, given the others. Named reserves move only a little."""
        for place, shift in enumerate(self.shifts):
            if not shift.open_duty:
                self.standby.add([self._supply(shift)], -1)
                self.shifts[place] = self._retimed(shift, within) or shift
                self.standby.add([self._supply(self.shifts[place])])

    def _retimed(self, shift: Shift, within: int | None = None) -> Shift | None:
        options = self._options(shift)
        if within is not None and (shift.limits.contract or shift.limits.hold_down == Limits().hold_down):
            options = [option for option in options if abs(option[0] - shift.report) <= within]
        if len(options) > 1:
            self.standby.reprice(0.4)
            options = sorted(options, key=lambda option: option[1] - self.standby.worth(option[2]))
        return reports.first_lawful(self.lineup, shift, (option[0] for option in options))

    def regroup(self, chance: Random) -> None:
        """Tries moving the first or last pieces of one shift to another."""
        free = [place for place, shift in enumerate(self.shifts) if not (shift.reserve or shift.open_duty)]
        for _ in range(_REGROUPINGS_A_SHIFT * len(free)):
            one = chance.choice(free)
            if not (parts := self.shifts[one].parts):
                continue
            cut = chance.randrange(len(parts))
            going = parts[cut:] if chance.random() < 0.6 else parts[: cut + 1]
            for other in chance.sample(free, min(len(free), 24)):
                taker = self.shifts[other]
                if (
                    other != one
                    and (taker.parts or going != parts)
                    and self._could_work(taker, (*taker.parts, *going))
                ):
                    staying = (part for part in parts if part not in going)
                    self._try({other: taker.taking(going), one: self.shifts[one].holding(staying)})
                    break

    def _could_work(self, taker: Shift, parts: Sequence[Part]) -> bool:
        """A quick look, which saves trying what the rules would refuse."""
        in_order, contract = sorted(parts), taker.terms(self.contract)
        if minutes_of(parts) > contract.max_work or in_order[-1].end - in_order[0].start > contract.max_span:
            return False
        return all(one.end <= other.start for one, other in pairwise(in_order))

    def _try(self, changes: Mapping[int, Shift]) -> None:
        standby, before = self.standby, [self.shifts[place] for place in changes]
        cost = self._cost(before)
        standby.add(map(self._supply, before), -1)
        after = []
        for shift in changes.values():
            if retimed := self._retimed(shift):
                after.append(retimed)
                standby.add([self._supply(retimed)])
        if len(after) == len(changes) and self._cost(after) < cost - 1e-6:
            for place, shift in zip(changes, after, strict=True):
                self.shifts[place] = shift
        else:
            standby.add(map(self._supply, after), -1)
            standby.add(map(self._supply, before))

    def _cost(self, shifts: Sequence[Shift]) -> float:
        runs = sum(len({part.piece.run for part in shift.parts}) for shift in shifts)
        premiums = sum(shift.premium(self.contract) for shift in shifts)
        return self.standby.shortage_cost() + premiums + _POSTED_APART * self.contract.cut_price * runs
