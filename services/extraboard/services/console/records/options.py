"""The ways in which an upload can join the records: beside what is there, or in its place."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from extraboard.domain.calendar import days_between
from extraboard.domain.rankings import as_ranked, conflicts
from extraboard.domain.records.delivery import Delivery
from extraboard.domain.records.rosters import roster_change
from extraboard.domain.roster import Reserve
from extraboard.domain.stretches import holds, merge, spelled
from extraboard.events.envelope import announce, digest
from extraboard.events.rankings import ChoicesRanked
from extraboard.feeds import layouts
from extraboard.feeds.importing import ship_upload
from extraboard.feeds.records.preview import ChangePreview, preview
from extraboard.feeds.roster_merging import fields_given, merged_roster
from extraboard.feeds.tables.cells import likeness
from extraboard.services.console.division import DivisionView
from extraboard.services.console.rankings import WishRound
from extraboard.services.console.read_model import NAME, register
from extraboard.services.console.records.confirming import Confirmation, Proposal
from extraboard.services.console.records.days import KnownDays
from extraboard.services.console.records.uploading import UploadedFile

ADD, REPLACE_ALL, MERGE, WHOLE_ROSTER = "add", "all", "merge", "whole"
_MOST_SOURCES = 5
_FEW_EMPTY_DAYS, _FAR_AHEAD_DAYS = 7, 120
_MOST_ROWS_COMPARED = 2000
"""In a longer file, only the chosen option is worked out."""


class UploadOption(NamedTuple):
    value: str
    replaces: tuple[Delivery, ...]
    """The latest of each source that would give way."""
    proposal: Proposal | None


@dataclass(frozen=True)
class UploadOptions:
    offered: list[UploadOption]
    """Empty if there is nothing to ask."""
    chosen: UploadOption
    is_needless: bool = False
    """The records hold all of it already."""
    is_answered: bool = True
    """Until it is, the page lets nobody send. A program that confirms without an answer adds."""

    @property
    def proposal(self) -> Proposal:
        assert self.chosen.proposal
        return self.chosen.proposal


@dataclass(frozen=True)
class Uploader:
    division: DivisionView
    file: UploadedFile
    confirmation: Confirmation
    author: str
    reason: str
    overrides: bool = False
    """A roster's wishes are to count over reserves' own rankings."""

    def options(self, answer: str) -> UploadOptions:
        return self._of_roster(answer) if self.file.layout is layouts.RESERVES else self._of_absences(answer)

    def _of_absences(self, answer: str) -> UploadOptions:
        adding = self._absences(())
        assert isinstance(adding.effect, ChangePreview)
        # A file that is largely rejected can replace nothing.
        earlier = [] if adding.delivery.fault else adding.effect.overlaps
        latest = tuple({each.source: each for each in reversed(earlier)}.values())[::-1]
        ways = {digest(each.source): (each,) for each in latest[:_MOST_SOURCES]}
        ways |= {REPLACE_ALL: latest} if len(latest) > 1 else {}  # type: ignore[dict-item]
        is_short = self.file.report.records.accepted <= _MOST_ROWS_COMPARED
        offered = [
            UploadOption(value, replaces, self._absences(replaces) if is_short or value == answer else None)
            for value, replaces in ways.items()
        ] + [UploadOption(ADD, (), adding)]
        is_moot = not ways or all(each.proposal and not each.proposal.changes_anything for each in offered)
        chosen = next((each for each in offered if each.value == answer and not is_moot), offered[-1])
        options = UploadOptions([] if is_moot else offered, chosen, False, is_moot or chosen.value == answer)
        is_news = options.proposal.changes_anything or self._newly_known(adding.delivery)
        return replace(options, is_needless=not is_news)

    def _of_roster(self, answer: str) -> UploadOptions:
        in_force, listed, report = self.division.roster(), self.file.contents.reserves or (), self.file.report
        merged, given = merged_roster(in_force, listed, report), fields_given(report)
        whole = UploadOption(WHOLE_ROSTER, (), self._roster(in_force, listed, is_merged=False))
        chosen, offered = whole, []
        if set(merged) != set(listed):
            offered = [UploadOption(MERGE, (), self._roster(in_force, merged, is_merged=True)), whole]
            is_wishes = "choices" in given and "seniority" not in given
            chosen = offered[0] if answer == MERGE or (is_wishes and answer != WHOLE_ROSTER) else whole
        assert chosen.proposal
        return UploadOptions(offered, chosen, not chosen.proposal.changes_anything)

    def _absences(self, replaces: Sequence[Delivery]) -> Proposal:
        contents, division = self.file.contents, self.division
        sources = [each.source for each in replaces]
        shipment = ship_upload(contents, self.file.layout, self.confirmation.nonce, sources, **self._signed)
        effect = preview(register, division.store, division.calendar, shipment.events, contents.absences)
        questions = [surprise.message for surprise in effect.surprises] + self._doubts("absences")
        questions += self._odd_dates(shipment.deliveries[0], effect)
        return Proposal(shipment.deliveries[0], shipment.events, effect, questions)

    def _roster(self, before: Sequence[Reserve], after: tuple[Reserve, ...], *, is_merged: bool) -> Proposal:
        contents, own = replace(self.file.contents, reserves=after), WishRound(self.division).own
        shipment = ship_upload(contents, self.file.layout, self.confirmation.nonce, (), **self._signed)
        # An update keeps the wishes of those whom the file leaves out, and they are not the file's.
        listed = {(likeness(each.id), each.choices) for each in self.file.contents.reserves or ()}
        spoken = [each for each in after if (likeness(each.id), each.choices) in listed]
        differing, time = conflicts(spoken, own), self.confirmation.time
        settled = [
            ChoicesRanked.settling(self.division.id, theirs, each, self.author, time, yields=self.overrides)
            for each, theirs in differing
        ]
        change = roster_change(
            as_ranked(before, own), as_ranked(after, own | {each.reserve: each for each in settled})
        )
        events = [*shipment.events, *(announce(each, NAME, time) for each in settled)]
        questions = change.losses + self._doubts("roster")
        if strangers := [each.id for each in change.new if is_merged and not each.name]:
            questions.append(f"Not on the board, and would join it nameless: {', '.join(strangers[:8])}.")
        return Proposal(shipment.deliveries[0], events, change, questions, differing)

    @property
    def _signed(self) -> dict[str, str]:
        return {"author": self.author, "reason": self.reason}

    def _doubts(self, about: str) -> list[str]:
        is_early = KnownDays(self.division).awaits_copy
        early = "The earlier records have not reached the console since the upgrade, so this may double them."
        return [early] * is_early + self.confirmation.doubts(about)

    def _odd_dates(self, delivery: Delivery, effect: ChangePreview) -> Iterator[str]:
        """Those that a file alone cannot show to be strays: it is too short, or they lie ahead."""
        empty = [day for day in self._newly_known(delivery) if day not in effect.hours]
        if len(empty) > max(_FEW_EMPTY_DAYS, len(effect.hours)):
            yield (
                f"{len(empty):,} days from {empty[0]} to {empty[-1]} have no row, and would count as days on "
                "which nobody was absent. Is a date mistyped?"
            )
        gaining = [day for day, (before, after) in effect.hours.items() if after > before]
        ahead = merge(((day, day) for day in [self.division.today, *effect.hours]), bridging=_FAR_AHEAD_DAYS)
        if (lone := ahead[-1])[0] > self.division.today and any(holds((lone,), day) for day in gaining):
            yield f"Far ahead of today and of its other rows: {spelled((lone,))}. Is a date mistyped?"

    def _newly_known(self, delivery: Delivery) -> list[dt.date]:
        """Today is among them only while a faulty delivery has it in doubt."""
        known = KnownDays(self.division)
        days = (day for stretch in delivery.vouches for day in days_between(*stretch))
        return [day for day in days if known.status(day) == "unknown"]
