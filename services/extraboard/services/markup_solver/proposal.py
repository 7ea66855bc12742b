"""Works out what an amendment asks for: which actions, on which markup, and from when."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property, partial

from extraboard.domain import wording
from extraboard.domain.amendments import AmendmentAction, AmendmentConflict
from extraboard.domain.briefing import Briefing
from extraboard.domain.calendar import DAY
from extraboard.domain.errors import InputError
from extraboard.events.markups import Markup, MarkupDrafted
from extraboard.events.triggers import AmendmentRequested
from extraboard.runtime.service import Store
from extraboard.services.markup_solver import action_log, conflicts, versions
from extraboard.services.markup_solver.action_log import ActionLog
from extraboard.services.markup_solver.tables import Horizon, MarkupJob
from extraboard.services.markup_solver.wishes import signed, wishes_of


@dataclass(frozen=True)
class ProposedAmendment:
    store: Store
    job: MarkupJob
    asked: AmendmentRequested

    @cached_property
    def state(self) -> Horizon:
        return versions.horizon(self.store, self.asked.horizon_start)

    @cached_property
    def log(self) -> ActionLog:
        return action_log.read(self.store, self.state.start)

    @cached_property
    def parent(self) -> MarkupDrafted | None:
        """The draft that it builds on."""
        number = self.asked.draft or (None if self.state.version else self.state.last_open_draft)
        if number is None:
            return None
        if (closed := self.state.closed.get(number)) and closed.outcome == "discarded":
            raise InputError(f"draft {number} {closed.fate}")
        return versions.existing_draft(self.store, self.state.start, number)

    @cached_property
    def ground(self) -> Markup:
        """The markup without any action that is still to be approved."""
        start, basis = self.state.start, self.state.basis
        if found := versions.in_force(self.store, start):
            return found
        if self.parent is None:
            raise InputError(f"the horizon of {start} has no markup or draft to amend yet")
        return versions.existing_draft(self.store, start, basis) if basis else self.parent

    @cached_property
    def carries(self) -> bool:
        """The parent's actions have to be put to a markup that they were not made for."""
        return self.parent is not None and (self.job.carrying or self.state.has_overtaken(self.parent))

    @cached_property
    def base(self) -> Markup:
        return self.ground if self.parent is None or self.carries or self.asked.without else self.parent

    @cached_property
    def effective(self) -> dt.date:
        asked, last = self.asked, self.base.briefing.dates[-1]
        today = self.base.briefing.settings.calendar.day_of(self.job.sent_at)
        effective = asked.effective_from
        if effective is None or (asked.until and effective > last):
            effective = self._by_default(today)
        if max(effective, today) > last:
            raise InputError(
                f"the horizon ends on {last}, so nothing of it is left to amend from {effective}"
            )
        if effective < (earliest := max(today, self.state.start)):
            raise InputError(f"an amendment cannot take effect before {earliest}")
        if asked.until and asked.until < (first := asked.effective_from or effective):
            raise InputError(f"the last day, {asked.until}, is before the first, {first}")
        return effective

    def _by_default(self, today: dt.date) -> dt.date:
        if self.asked.revert_to:
            undone = versions.versions(self.store, self.state.start)[self.asked.revert_to :]
            return max(min((each.effective_from for each in undone), default=self.state.start), today + DAY)
        meant = (self.parent or self.base).effective_from
        return max(
            self.base.effective_from, meant if self.job.carrying and meant >= today else today + DAY, meant
        )

    @cached_property
    def inherited(self) -> list[AmendmentAction]:
        actions = action_log.actions_of(self.store, self.parent) if self.parent else ()
        if unknown := set(self.asked.without) - {action.id for action in actions}:
            raise InputError(f"the draft has no action {min(unknown)!r} to leave out")
        return [each for each in actions if each.id not in self.log.ids and each.id not in self.asked.without]

    @cached_property
    def own(self) -> list[AmendmentAction]:
        asked, latest = self.asked, self.state.version
        based_on = self.parent.version - 1 if self.parent else min(asked.based_on or latest, latest)
        seen = self.parent or versions.version(self.store, self.ground, based_on) or self.ground
        wishes = list(wishes_of(self.store, asked, seen, self.log))
        if asked.without and not (wishes or self.inherited):
            raise InputError("that is all that the draft holds; discard it instead")
        if not wishes and not (self.inherited and (self.carries or asked.without)):
            wishes = [{"kind": "solve"}]
        days = {"first_day": self.effective, "last_day": self.base.briefing.dates[-1]}
        return signed(self.job, wishes, asked.author, asked.reason, based_on=based_on, **days)

    @property
    def actions(self) -> list[AmendmentAction]:
        return [*self.inherited, *self.own]

    @property
    def unapplied(self) -> list[AmendmentAction]:
        """The actions of which the base shows nothing yet."""
        return self.own if self.base is self.parent else self.actions

    def check_that_nothing_has_changed(self) -> None:
        """A new action is not even drafted if it runs into something that its author had not seen."""
        if stale := [action for action in self.own if action.based_on < self.state.version]:
            found = [*conflicts.overridden(self.log, stale, only_unseen=True), *self._overtaken(stale)]
            if found:
                raise InputError(
                    f"this has changed since you looked: version {self.state.version} is out. "
                    f"{' '.join(each.message for each in found[:20])} Ask again if you still mean it"
                )

    def conflicts(self, briefing: Briefing) -> tuple[AmendmentConflict, ...]:
        found = [
            *conflicts.overridden(self.log, self.actions),
            *conflicts.without_effect(self.actions, briefing),
        ]
        if self.parent and self.carries:
            found += self._overtaken(self.inherited)
            if self.inherited and self.effective != self.parent.effective_from:
                meant, now = map(wording.date, (self.parent.effective_from, self.effective))
                late = f"was to take effect on {meant}, and now does on {now}"
                found.append(conflicts.conflict(self.inherited[-1], late))
        elif self.parent:
            found += [each for each in self.parent.conflicts if each.action not in self.asked.without]
        return tuple(dict.fromkeys(found))

    def _overtaken(self, actions: list[AmendmentAction]) -> list[AmendmentConflict]:
        return list(
            conflicts.overtaken(actions, self.ground, partial(versions.version, self.store, self.ground))
        )
