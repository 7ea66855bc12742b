"""Each rule at its edge: the case that just keeps it, and the one that breaks it and no other."""

import pytest

from extraboard.planning.lineup.contract import Contract
from extraboard.planning.lineup.model import Limits, Lineup, OpenPiece, Part, Shift
from extraboard.planning.lineup.rules import RULES, broken_by
from tests.support.lineup.depot import TUESDAY, settings_with

H = 60


def part(start, end, run="a", *, of=None, declared=0, assigned=0, reliefs=None):
    piece = OpenPiece(*(of or (start, end)), f"{run}{start}", run, declared, run, reliefs=reliefs)
    return Part(start, end, piece, assigned)


def shift(*parts, report=6 * H, **limits):
    return Shift("R1", report, Limits(**limits), parts)


def broken(shift, *others, **settings):
    lineup = Lineup(TUESDAY, 3 * H, 27 * H, Contract.of(settings_with(**settings)), 0)
    lineup.know({each.piece.key: each.piece for each in (*shift.parts, *others)})
    return list(broken_by(lineup, shift))


MORNING, DAY = part(6 * H, 10 * H), (6 * H, 14 * H)
# With `over` 0 a case is on the limit, and with 1 it is a minute past.
EDGES = [
    ("overlap", lambda over: shift(MORNING, part(10 * H - over, 12 * H))),
    ("overlap", lambda over: shift(*[MORNING] * over)._replace(open_duty=True)),
    ("away", lambda over: shift(MORNING, away=((10 * H - over, 11 * H),))),
    ("away", lambda over: shift(MORNING, away=((5 * H, 6 * H + over),))),
    ("report", lambda over: shift(MORNING, report=6 * H + over)),
    ("report", lambda over: shift(report=3 * H - over)),
    ("report", lambda over: shift(report=27 * H - 1 + over)),
    ("release", lambda over: shift(part(15 * H, 17 * H, assigned=14 * H + over))),
    ("release", lambda over: shift(part(12 * H, 15 * H), part(16 * H, 18 * H, assigned=15 * H + over))),
    ("release", lambda over: shift(MORNING)._replace(signed_off=10 * H - over)),
    ("notice", lambda over: shift(part(*DAY, assigned=6 * H + over))),
    ("notice", lambda over: shift(part(*DAY, declared=5 * H + over, assigned=5 * H))),
    ("hold_down", lambda over: shift(hold_down=(6 * H + over, 20 * H))),
    ("hold_down", lambda over: shift(hold_down=(4 * H, 14 * H - over))),
    ("hold_down", lambda over: shift(part(12 * H, 16 * H + over), hold_down=(6 * H, 16 * H))),
    ("rest", lambda over: shift(rested=6 * H + over)),
    ("rest", lambda over: shift(rests=14 * H - over)),
    ("span", lambda over: shift(part(14 * H, 18 * H + over))),
    ("work", lambda over: shift(MORNING, part(11 * H, 17 * H + over, "b"))),
    ("week", lambda over: shift(MORNING, week=4 * H - over)),
    ("week", lambda over: shift(week=8 * H - over)._replace(open_duty=True)),
    ("transfer", lambda over: shift(MORNING, part(10 * H + 15 - over, 12 * H, "b"))),
    ("part", lambda over: shift(part(6 * H, 8 * H - over, of=DAY))),
    ("relief", lambda over: shift(part(6 * H, 9 * H + over, of=DAY, reliefs=(9 * H,)))),
    ("relief", lambda over: shift(part(9 * H + over, 14 * H, of=DAY, reliefs=(9 * H,)))),
]


@pytest.mark.parametrize(("rule", "case"), EDGES)
def test_a_rule_is_kept_on_its_limit_and_broken_a_minute_past(rule, case):
    assert broken(case(0)) == []
    assert broken(case(1)) == [rule]


def test_every_rule_has_a_case():
    assert {rule for rule, _ in EDGES} == set(RULES)


def test_a_whole_run_alone_is_lawful_whatever_its_length():
    first, second = part(6 * H, 12 * H), part(14 * H, 20 * H)
    assert broken(shift(first, second)) == []
    assert broken(shift(first, second, report=6 * H - 1)) == ["span", "work"]
    assert broken(shift(first, second), part(21 * H, 22 * H)) == ["span", "work"]
    assert broken(shift(first, second, part(21 * H, 22 * H, "b"))) == ["span", "work"]


def test_a_long_run_stays_lawful_when_another_piece_of_it_is_declared_later():
    assert broken(shift(part(6 * H, 17 * H)), part(21 * H, 22 * H, declared=5 * H)) == []


def test_a_piece_shorter_than_the_shortest_part_may_be_worked_whole():
    assert broken(shift(part(6 * H, 6 * H + 20))) == []
