"""Takes dispatchers' reasons out of a markup's records, for other readers. A reason may be medical."""

from typing import TypeVar, cast

from extraboard.domain.record import Record
from extraboard.events.markups import Markup, MarkupPublished
from extraboard.services.console.read_model import Headline

Signed = TypeVar("Signed", bound=Record)
Edition = TypeVar("Edition", bound=Markup | Headline)


def without_reason(record: Signed) -> Signed:
    return record.model_copy(update={"reason": ""})


def without_reasons(edition: Edition) -> Edition:
    changes: dict[str, object] = {"reason": "", "actions": tuple(map(without_reason, edition.actions))}
    if isinstance(edition, Markup):
        restrictions = tuple(map(without_reason, edition.briefing.restrictions))
        changes["briefing"] = edition.briefing.model_copy(update={"restrictions": restrictions})
    return cast(Edition, edition.model_copy(update=changes))


def for_the_webhook(markup: MarkupPublished) -> MarkupPublished:
    """Receivers count on the markup's own reason. It is kept, unless it may be that of an accommodation."""
    has_dates = any(action.dated for action in markup.actions)
    return without_reasons(markup).model_copy(update={"reason": "" if has_dates else markup.reason})
