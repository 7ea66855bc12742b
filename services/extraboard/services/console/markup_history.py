"""A horizon's versions and drafts, and where each stands today."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from extraboard.domain import wording
from extraboard.domain.amendments import AmendmentAction
from extraboard.events.markups import DraftClosed, MarkupDrafted, MarkupPublished
from extraboard.services.console.read_model import Headline


class EditionStanding(NamedTuple):
    tone: str
    text: str
    """Follows "Version 2" or "Draft 3" and a comma."""


@dataclass(frozen=True)
class MarkupHistory:
    """Empty where there is no console, as for a folder's markup."""

    headlines: Sequence[Headline] = ()
    closed: Mapping[int, DraftClosed] = field(default_factory=dict)
    today: dt.date = dt.date.min

    @property
    def versions(self) -> list[Headline]:
        return [each for each in self.headlines if not each.draft]

    @property
    def newest_first(self) -> list[Headline]:
        """An approval publishes a version and carries drafts over at one instant."""
        return sorted(self.headlines, key=lambda h: (h.time, h.version, not h.draft, h.draft), reverse=True)

    @property
    def latest(self) -> int:
        """0 before the first version."""
        return max((each.version for each in self.versions), default=0)

    @property
    def waiting(self) -> list[Headline]:
        """The drafts that could be approved, but for those that a later one builds on."""
        drafts = [
            h for h in self.headlines if h.draft and h.draft not in self.closed and h.version > self.latest
        ]
        ids = [{action.id for action in each.actions if action.kind != "run"} for each in drafts]
        return [each for n, each in enumerate(drafts) if not any(ids[n] <= later for later in ids[n + 1 :])]

    @property
    def last_open_pick(self) -> Headline | None:
        drafts = (h for h in reversed(self.headlines) if h.draft and h.draft not in self.closed)
        return next((h for h in drafts if h.is_pick and h.version > self.latest), None)

    def actions_behind(self, markup: MarkupPublished | MarkupDrafted) -> list[tuple[str, AmendmentAction]]:
        """Those of the markup and of the versions before it, in order, each with the edition that has it."""
        earlier = [each for each in self.versions if each.version < markup.version]
        own = f"Draft {markup.draft}" if isinstance(markup, MarkupDrafted) else f"Version {markup.version}"
        return [
            *((f"Version {each.version}", action) for each in earlier for action in each.actions),
            *((own, action) for action in markup.actions),
        ]

    def standing(self, markup: MarkupPublished | MarkupDrafted) -> EditionStanding:
        if isinstance(markup, MarkupDrafted):
            closed = self.closed.get(markup.draft)
            if closed is None:
                return EditionStanding("warn", "not in force")
            return EditionStanding(
                "quiet", f"not in force: it {closed.model_copy(update={'reason': ''}).fate}"
            )
        if later := [each for each in self.versions if each.version > markup.version]:
            first = min(later, key=lambda each: each.effective_from)
            since = wording.short_date(first.effective_from)
            if first.effective_from > max(self.today, markup.effective_from):
                return EditionStanding("warn", f"to be replaced by version {first.version} from {since}")
            return EditionStanding("quiet", f"replaced by version {first.version} from {since}")
        if (last := markup.briefing.dates[-1]) < self.today:
            return EditionStanding("quiet", f"ended on {wording.short_date(last)}")
        return EditionStanding("good", f"in force from {wording.short_date(markup.effective_from)}")
