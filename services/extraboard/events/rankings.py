"""What reserves say of their wishes themselves."""

import datetime as dt
from typing import ClassVar, Self

from extraboard.domain.rankings import Ranking
from extraboard.domain.roster import Reserve
from extraboard.events.envelope import Data, digest

MOMENT = dt.timedelta(microseconds=1)


class ChoicesRanked(Ranking, Data):
    """A reserve's own ranking. It shares the triggers' topic, so no later `markup.due` overtakes it."""

    event_name: ClassVar[str] = "choices.ranked"
    topic: ClassVar[str] = "triggers"

    @classmethod
    def settling(
        cls, division: str, own: Ranking, listed: Reserve, author: str, now: dt.datetime, *, yields: bool
    ) -> Self:
        """Someone's word on a conflict with the roster."""
        return cls(
            division=division,
            **own.model_dump(include={"reserve", "choices", "ranked_at"}),
            decided_at=max(now, own.decided_at + MOMENT),
            against=listed.choices,
            yields=yields,
            author=author or None,
        )

    def key(self) -> str:
        """It sorts one reserve's by time."""
        return f"{digest(self.reserve)}/{self.decided_at.astimezone(dt.UTC):%Y%m%d%H%M%S%f}"
