import math

from extraboard.domain.declarations import Declaration, listings_over_time
from extraboard.domain.listing import NamedPiece
from extraboard.domain.workload import Piece
from extraboard.planning.lineup.facts import Facts
from extraboard.planning.lineup.model import Away, OpenPiece
from tests.support.lineup.depot import settings_with


def stating(*pieces):
    """Each is a key, its end and when it was declared."""
    return Facts(tuple(OpenPiece(100, end, key, key, declared, key) for key, end, declared in pieces))


def over_time(*revisions):
    """Of one row. Each is its end, when it was declared and until when it stood, all in minutes."""
    calendar = settings_with().calendar
    said = (
        Declaration(NamedPiece(Piece(6000, 60 * end, 60 * declared, "E", False), "a"), 60 * until)
        for end, declared, until in revisions
    )
    (listing,) = listings_over_time(calendar, 8, said).values()
    facts = Facts.of(listing)
    return facts._replace(pieces=tuple(piece._replace(key="a") for piece in facts.pieces))


def ends(facts, *moments):
    return [{key: piece.end for key, piece in facts.pieces_at(now).items()} for now in moments]


A, B = ("a", 200, 10), ("b", 200, 10)


def test_each_revision_stands_for_its_own_time_even_one_back_to_the_first_times():
    facts = over_time((200, 10, 20), (300, 20, 30), (200, 30, math.inf))
    assert ends(facts, 9, 10, 20, 30) == [{}, {"a": 200}, {"a": 300}, {"a": 200}]
    assert (facts.pieces_at(30)["a"].declared, facts.calls(10, 99)) == (10, {20, 30})
    assert facts.revised(facts, 40) == facts


def test_what_is_declared_again_with_the_same_times_has_stood_all_along():
    assert over_time((200, 10, 20), (200, 20, math.inf)) == over_time((200, 10, math.inf))


def test_a_row_that_is_edited_in_place_stood_as_it_was_until_its_new_declaration():
    facts = stating(A).revised(stating(("a", 300, 20)), 20).revised(stating(("a", 200, 30)), 30)
    assert facts.calls(0, 99) == {10, 20, 30}
    assert ends(facts, 9, 10, 20, 30) == [{}, {"a": 200}, {"a": 300}, {"a": 200}]
    assert facts.revised(stating(("a", 200, 30)), 40) == facts


def test_a_correction_rewrites_the_past():
    assert stating(A).revised(stating(("a", 300, 10)), 20) == stating(("a", 300, 10))
    assert stating(A).revised(stating(("a", 200, 15)), 20) == stating(("a", 200, 15))
    assert stating(A, B).revised(stating(B), None) == stating(B)


def test_a_withdrawal_is_remembered_through_other_corrections_and_forgotten_when_undone():
    withdrawn = stating(A, B).revised(stating(B), 20)
    assert ends(withdrawn.revised(stating(), None), 19, 20) == [{"a": 200}, {}]
    assert withdrawn.revised(stating(A, B), 30) == stating(A, B)


def test_what_is_withdrawn_and_declared_again_stood_both_times():
    facts = over_time((200, 10, 20), (200, 30, math.inf))
    assert ends(facts, 10, 20, 30) == [{"a": 200}, {}, {"a": 200}]


def test_what_was_said_by_a_moment_leaves_out_later_withdrawals():
    facts = stating(A)._replace(absences=(Away(100, 200, "R1", 10, True),))
    withdrawn = facts.revised(Facts(), 20)
    assert withdrawn.up_to(19) == facts.up_to(19)
    assert withdrawn.up_to(20) != facts.up_to(20)
    assert (withdrawn.absences_at(19) != [], withdrawn.absences_at(20)) == (True, [])
