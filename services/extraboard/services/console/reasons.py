"""Takes dispatchers' reasons out of a markup's records, for other readers. A reason may be medical."""

from typing import TypeVar, cast

from extraboard.domain.record import Record
from extraboard.events.markups import Markup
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
