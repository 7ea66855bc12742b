"""The checker against the solver's own rules, on every assignment of a small board."""

import itertools
import random

import pytest

from extraboard.domain.briefing import Briefing, Member
from extraboard.domain.restrictions import Restriction
from extraboard.planning.forecast.reserve_absence import absence_levels
from extraboard.planning.markup.audit import Audit
from extraboard.planning.markup.briefing import problem_of
from extraboard.planning.markup.solver import broken_rules
from tests.support.garage import START, settings

PATTERNS = ("Sat-Sun", "Sun-Mon", "Tue-Wed", "Fri-Sat")


def random_briefing(seed):
    rng = random.Random(seed)
    rules = {"award": ["optimized", "seniority"][seed % 2]}
    briefing = Briefing(
        settings=settings(patterns=PATTERNS, rules=rules),
        horizon_start=START,
        seed=0,
        members=(),
        known_duties=[0] * 14,
        forecast=None,
        absence=absence_levels((), 0.1),
        slots={rng.choice(PATTERNS): rng.choice([{"least": 1}, {"most": 1}])},
    )
    done, members, restrictions = rng.choice([0, 0, 2, 4, 7]), [], []
    for number in range(3):
        member = Member(id=f"R{number}", seniority=number, choices=rng.sample(PATTERNS, 3))
        pattern, kind = rng.choice(PATTERNS), rng.choice(["pin", "ban", None, None])
        changes = {
            "days_done": briefing.days_of(member, rng.choice(PATTERNS))[:done],
            "days_in_a_row": 0 if done else rng.randrange(6),
            "days_after": rng.randrange(6),
            "pinned": pattern if kind == "pin" else None,
            "forbidden": (pattern,) if kind == "ban" else (),
        }
        members.append(member.model_copy(update=changes))
        if kind:
            days = {"first_day": START, "last_day": briefing.dates[-1], "action": "", "author": ""}
            restrictions.append(Restriction(reserve=member.id, pattern=pattern, ban=kind == "ban", **days))
    return briefing.model_copy(update={"members": members, "restrictions": restrictions, "days_done": done})


def subjects(rules):
    return {(rule.rule, rule.pattern if rule.rule == "slots" else rule.reserves) for rule in rules}


@pytest.mark.parametrize("seed", range(8))
def test_they_find_the_same(seed):
    briefing, found = random_briefing(seed), set()
    problem = problem_of(briefing)
    for patterns in itertools.product(PATTERNS, repeat=3):
        held = dict(zip((member.id for member in briefing.members), patterns, strict=True))
        days = {member.id: briefing.days_of(member, held[member.id]) for member in briefing.members}
        ours = subjects(Audit(briefing, days, {briefing.dates[briefing.days_done]: held}).findings())
        theirs = subjects(broken_rules(problem, held))
        assert ours == theirs, held
        found |= ours
    assert found
