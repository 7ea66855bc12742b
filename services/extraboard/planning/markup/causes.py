"""What decided an award that no rule forced: the pick order, or else the figures that the solver weighed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from extraboard.domain.restrictions import Restriction
from extraboard.domain.signup import SignupSlot
from extraboard.domain.wording import amount, count, in_full, number, signed
from extraboard.planning.markup.problem import Problem, ProblemReserve
from extraboard.planning.markup.rules.personal import objections
from extraboard.planning.markup.rules.seniority import pick_order

_EVEN = 0.005
"""In hours of pay."""


@dataclass(frozen=True)
class BoardFacts:
    """What an answer says of a markup and its people, beyond the problem that it solved."""

    names: Mapping[str, str] = field(default_factory=dict)
    seniority: Mapping[str, int | None] = field(default_factory=dict)
    """As on the roster, where two may be equal."""
    tie_break: str = "by id, in alphabetical order"
    restrictions: Mapping[str, Sequence[Restriction]] = field(default_factory=dict)
    picks: Mapping[str, SignupSlot] = field(default_factory=dict)
    """Those entered in a sign-up that their reserves still have."""
    origin: str = "solver"
    model: str = "operational"

    def who(self, reserve: str) -> str:
        return f"{reserve} {self.names.get(reserve, '')}".strip()

    def entry(self, reserve: str) -> str:
        author = self.picks[reserve].author
        return f"as entered by {author}" if author else "as entered on the sign-up's sheet"

    def signature(self, reserve: str, pattern: str | None, ban: bool = False) -> str:
        """Of a pin or a ban, to follow the words that name it."""
        own = (
            each for each in self.restrictions.get(reserve, ()) if (each.pattern, each.ban) == (pattern, ban)
        )
        return next((each.signed.removeprefix(each.what) for each in own), "")


class AwardCause(NamedTuple):
    name: str
    text: str
    private: str
    """For the reserve who asks: it names no colleague."""
    details: tuple[str, ...] = ()

    @property
    def rule(self) -> str | None:
        """Of a cause that `by_the_pick` gives."""
        return None if self.name == "pick_entered" else "seniority"


def by_the_pick(
    problem: Problem, held: Mapping[str, str], asker: ProblemReserve, pattern: str, facts: BoardFacts
) -> AwardCause | None:
    if problem.award != "seniority" or facts.origin == "posted":
        return None
    who, own = facts.who(asker.id), held[asker.id]
    if asker.id in facts.picks:
        stands = "An entered pick stands, whatever the wishes."
        entered = f"{who} picked {own}, {facts.entry(asker.id)}. {stands}"
        return AwardCause("pick_entered", entered, f"{own} was entered as your pick. {stands}")
    if _score(problem, asker, pattern) < _score(problem, asker, own):
        ranked = f"ranked {own} above {pattern}."
        return AwardCause("ranking", f"Patterns go by seniority, and {who} {ranked}", f"You {ranked}")
    queue = [problem.reserves[place] for place in pick_order(problem)]
    turn = queue.index(asker) + 1
    holders = {pick: reserve for pick, reserve in enumerate(queue, 1) if held[reserve.id] == pattern}
    if not holders:
        return None
    seniors = [pick for pick in holders if pick < turn and not holders[pick].pinned]
    pinned = [holders[pick] for pick in holders if pick > turn and holders[pick].pinned]
    later = [holders[pick].id for pick in holders if pick > turn and not holders[pick].pinned]
    early = [id_ for id_ in later if id_ in facts.picks]
    juniors = [facts.who(id_) for id_ in later if id_ not in early]
    name, slots = "seniority", f"{pattern} has {count(len(holders), 'slot')}."
    text, private = ["Patterns go by seniority.", slots], ["Patterns go by seniority.", slots]
    if seniors:
        last = holders[seniors[-1]].id
        text.append(
            f"The last in turn went to {facts.who(last)} at pick {seniors[-1]}, and {who} has pick {turn}."
        )
        private.append(f"The last in turn went at pick {seniors[-1]}, and you have pick {turn}.")
        rank = facts.seniority.get(asker.id, -1)
        if tied := [
            holders[pick].id for pick in seniors if facts.seniority.get(holders[pick].id, -2) == rank
        ]:
            name, equal = "tie", "no seniority on the roster" if rank is None else "equal seniority"
            rule = f"and a tie is broken {facts.tie_break}."
            text.append(f"{in_full([*map(facts.who, tied), who])} have {equal}, {rule}")
            private.append(f"You share your seniority with someone who has it, {rule}")
    else:
        text.append(f"{who} has pick {turn}.")
    if outside := pinned or ([] if seniors or later else list(holders.values())):
        name = "pinned_colleague"
        for each in outside:
            pin = f"{facts.who(each.id)} is pinned to it{facts.signature(each.id, pattern)}"
            text.append(f"{pin}, and so stands outside the pick{', though junior' * bool(pinned)}.")
        private.append(f"{count(len(outside), 'slot')} went to a pin, outside the pick.")
    if early:
        name, first = "pick_entered", "An entered pick takes its slot first, even ahead of a senior's wish."
        text += [*(f"{facts.who(id_)} picked it, {facts.entry(id_)}, though junior." for id_ in early), first]
        private += [f"{count(len(early), 'slot')} went to a pick that was entered.", first]
    if juniors and _score(problem, asker, pattern) > _score(problem, asker, own):
        name, stays = "pick_held", "An amendment does not run the pick again unless it has to."
        text.append(f"{in_full(juniors)} would pick later, but had it already. {stays}")
        private.append(stays)
    elif juniors:
        name = "ranking"
        text.append(f"A slot was left at that pick, but {who} did not rank it above {own}.")
        private.append(f"A slot was left at your pick, but you did not rank it above {own}.")
    details = tuple(
        _pick_line(pick, reserve, held, facts) for pick, reserve in sorted({**holders, turn: asker}.items())
    )
    return AwardCause(name, " ".join(text), " ".join(private), details)


def _pick_line(pick: int, reserve: ProblemReserve, held: Mapping[str, str], facts: BoardFacts) -> str:
    rank = facts.seniority.get(reserve.id)
    # A roster's dates come here as ranks, so a bare number could be one that the roster does not have.
    shared = " (tied)" * (list(facts.seniority.values()).count(rank) > 1)
    seniority = "" if rank is None else f", seniority rank {rank}{shared}"
    entry = f", {facts.entry(reserve.id)}" if reserve.id in facts.picks else ""
    has = "is pinned to" if reserve.pinned else "has"
    return f"Pick {pick}: {facts.who(reserve.id)}{seniority}, {has} {held[reserve.id]}{entry}"


def by_the_figures(
    problem: Problem,
    before: Mapping[str, str],
    after: Mapping[str, str],
    asker: ProblemReserve,
    cost: float | None,
    facts: BoardFacts,
) -> AwardCause:
    """`cost` is what going from one assignment to the other adds. It is None without scenarios."""
    movers = [asker, *(r for r in problem.reserves if r is not asker and before[r.id] != after[r.id])]
    gains = [_score(problem, r, after[r.id]) - _score(problem, r, before[r.id]) for r in movers]
    weighted = sum(reserve.weight * gain for reserve, gain in zip(movers, gains, strict=True))
    details = [
        f"{facts.who(r.id)}: {before[r.id]} ({amount(_score(problem, r, before[r.id]), 'point')}) "
        f"to {after[r.id]} ({number(_score(problem, r, after[r.id]))}): "
        f"{signed(gain)} × fairness weight {r.weight:g} = {signed(r.weight * gain, 2)}"
        for r, gain in zip(movers, gains, strict=True)
    ]
    if facts.origin == "posted":
        text = "The garage posted this markup itself, so the solver decided nothing."
        return AwardCause("posted", text, text, tuple(details))
    if cost is None:
        text = "With no history of absences, the patterns are spread evenly, and only then by preference."
        return AwardCause("no_history", text, text, tuple(details))
    price = problem.welfare_weight
    net = cost - price * weighted
    details.append(
        f"In hours of pay: cost {signed(cost, 2)}, less {price:g} for each of {signed(weighted, 2)} weighted "
        f"points, makes {signed(net, 2)}. The solver takes a change only if that is below 0"
    )
    name, text, *private = next(_verdicts(problem, movers, gains, cost, net, facts))
    if price == 0:
        off = "Preferences are off in this division, so wishes count for nothing."
        name, text, private = "preferences_off", f"{off} {text}", [f"{off} {each}" for each in private]
    return AwardCause(name, text, private[0] if private else text, tuple(details))


def _verdicts(
    problem: Problem,
    movers: Sequence[ProblemReserve],
    gains: Sequence[float],
    cost: float,
    net: float,
    facts: BoardFacts,
) -> Iterator[tuple[str, ...]]:
    """The first is the cause: its name, its words, and others for the asker if these name a colleague."""
    if net > _EVEN:
        if cost - problem.welfare_weight * sum(gains) <= _EVEN:
            weights = in_full([f"{facts.who(r.id)} {r.weight:g}" for r in movers])
            why = "Fairness decided it: the wishes of someone who has had poorer patterns count for more."
            yield (
                "fairness",
                f"{why} The weights are {weights}.",
                f"{why} Your weight is {movers[0].weight:g}.",
            )
        if cost > _EVEN and net - cost <= cost:
            yield (
                "service",
                "The need for cover decided it: the change costs more than any wishes that it meets.",
            )
        if gains[0] < 0:
            yield (
                "ranking",
                "It ranks lower among their own choices.",
                "It ranks lower among your own choices.",
            )
        yield "preferences", "Other reserves' wishes decided it: they would lose more than is gained."
    if facts.origin == "amendment":
        yield "amended", "It would do as well or better, but an amendment moves nobody whom it need not move."
    if net < -_EVEN:
        if facts.model == "paper":
            yield (
                "model",
                "It is better by these figures, but the paper's model made the markup, by its own.",
            )
        yield (
            "unproven",
            "It is slightly better. The solver stops within 0.01% of the best markup, or at its time limit.",
        )
    asker, *others = movers
    if len(others) == 1 and _alike(problem, asker, others[0]) and others[0].seniority < asker.seniority:
        why = "It is a tie, and of two reserves who are alike in all else the senior gets the better pattern"
        tied = facts.seniority.get(asker.id, -1) == facts.seniority.get(others[0].id, -2)
        rule = f" Their seniority is equal, which is settled {facts.tie_break}." * tied
        yield "tie", f"{why}: {facts.who(others[0].id)}.{rule}", f"{why}.{rule}"
    yield (
        "tie",
        "It is a tie that no rule breaks: of equally good markups, the solver keeps the first that it finds.",
    )


def _alike(problem: Problem, *pair: ProblemReserve) -> bool:
    one, other = (
        (
            r.scores,
            r.weight,
            r.absence_probability,
            r.days_away,
            [not objections(problem, r, p) for p in problem.patterns],
        )
        for r in pair
    )
    return one == other and problem.welfare_weight > 0


def _score(problem: Problem, reserve: ProblemReserve, pattern: str) -> float:
    return reserve.scores[[each.name for each in problem.patterns].index(pattern)]
