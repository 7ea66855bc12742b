"""What a draft's actions override, and which of them no longer do what they were meant to."""

from collections.abc import Callable, Iterator, Sequence

from extraboard.domain import wording
from extraboard.domain.amendments import AmendmentAction, AmendmentConflict
from extraboard.domain.briefing import Briefing
from extraboard.domain.restrictions import Restrictions
from extraboard.events.markups import Markup
from extraboard.services.markup_solver.action_log import ActionLog


def overridden(
    log: ActionLog, pending: Sequence[AmendmentAction], *, only_unseen: bool = False
) -> Iterator[AmendmentConflict]:
    """Lifting a pin that one has in view is no conflict, and nor is changing one's mind within a draft."""
    standing = Restrictions([*log.actions, *pending])
    for action in pending:
        for old in standing.overridden[action.id]:
            lifts = action.kind in ("release", "restore")
            unseen = log.version_of.get(old.action, 0) > action.based_on
            settled = old.action in log.ids or old.author != action.author
            if unseen or (not only_unseen and (old.dated if lifts else settled)):
                # Without its reason, since every reader of the markup gets this message.
                yield conflict(action, f"overrides that {old.reserve} is {old.label} (by {old.author})")
        for other in log.in_effect if action.slots else ():
            unseen = log.version_of[other.id] > action.based_on
            if unseen and other.slots not in (None, action.slots) and other.patterns == action.patterns:
                yield conflict(action, f"overrides “{other.text}” by {other.author}")


def overtaken(
    pending: Sequence[AmendmentAction], ground: Markup, version: Callable[[int], Markup | None]
) -> Iterator[AmendmentConflict]:
    """For actions that were asked for on something older than `ground`."""
    for action in pending:
        if action.kind == "revert" and ground.version > action.based_on:
            yield conflict(action, f"was asked for before version {ground.version}, whose pins and bans stay")
        if action.kind == "swap":
            seen = version(action.based_on)
            for id_ in action.reserves:
                held = ground.assignment.get(id_)
                if held and held not in action.patterns and not (seen and seen.assignment.get(id_) == held):
                    yield conflict(action, f"was agreed before {id_} came to have {held}")


def without_effect(pending: Sequence[AmendmentAction], briefing: Briefing) -> Iterator[AmendmentConflict]:
    board = {member.id: member.kind for member in briefing.board}
    for action in pending:
        if action.slots and not any(
            briefing.slots_bind(kind, *action.patterns) for kind in set(board.values())
        ):
            yield conflict(action, "binds nobody. A kind's slots are set under that kind in the settings")
        if gone := [id_ for id_ in action.reserves if id_ not in board]:
            yield conflict(action, f"names {wording.in_full(gone)}, who is no longer on the board")


def conflict(action: AmendmentAction, what: str) -> AmendmentConflict:
    return AmendmentConflict(action=action.id, message=f"“{action.text}” by {action.author} {what}.")
