"""A reserve's own ranking of the patterns, and how it stands against the wishes in a roster file."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated

from pydantic import Field

from extraboard.domain.record import Id, Instant, Record
from extraboard.domain.roster import Reserve
from extraboard.domain.settings import PatternName

Choices = Annotated[tuple[PatternName, ...], Field(max_length=42)]


class Ranking(Record):
    """It stands whatever rosters come, until a person lets a roster's wishes count instead."""

    reserve: Id
    choices: Choices
    """The favorite first. Empty for no preference."""
    ranked_at: Instant
    """When the reserve gave it."""
    decided_at: Instant
    """When they gave it, or someone last settled a conflict. The latest stands."""
    against: Choices = ()
    """The roster's wishes for them at that time."""
    yields: bool = False
    """Those count instead, for as long as the roster has them. So undoing the roster brings theirs back."""
    author: Id | None = None
    """Who settled the conflict."""

    def counts_over(self, listed: Reserve) -> bool:
        return not (self.yields and listed.choices == self.against)

    def differs_from(self, listed: Reserve) -> bool:
        """A roster without wishes for them is in conflict with nothing."""
        return bool(listed.choices) and tuple(dict.fromkeys(listed.choices)) != self.choices

    def is_contested_by(self, listed: Reserve) -> bool:
        """The roster has other wishes, which came after this and which nobody has looked at."""
        return self.differs_from(listed) and listed.choices != self.against


def latest(rankings: Iterable[Ranking]) -> dict[str, Ranking]:
    """By reserve."""
    return {each.reserve: each for each in sorted(rankings, key=lambda each: each.decided_at)}


def as_ranked(roster: Sequence[Reserve], rankings: Mapping[str, Ranking]) -> tuple[Reserve, ...]:
    """Each with the wishes that count."""
    return tuple(
        each.model_copy(update={"choices": own.choices})
        if (own := rankings.get(each.id)) and own.counts_over(each)
        else each
        for each in roster
    )


def conflicts(roster: Sequence[Reserve], rankings: Mapping[str, Ranking]) -> list[tuple[Reserve, Ranking]]:
    """Those whose own ranking would count over other wishes in this roster."""
    pairs = ((each, rankings[each.id]) for each in roster if each.id in rankings)
    return [(each, own) for each, own in pairs if own.differs_from(each) and own.counts_over(each)]
