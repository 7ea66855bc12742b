"""Which revision of each absence stands. The order of arrival never matters."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from extraboard.domain.calendar import Calendar
from extraboard.domain.records.delivery import EARLIER
from extraboard.domain.records.identity import absences_among, thread_of
from extraboard.domain.records.log import DeliveryLog
from extraboard.domain.records.revision import LONG_SECONDS, STANDS, STANDS_LONG, VOID, Precedence, Revision
from extraboard.domain.records.words import Word, word_of


def settle(revisions: Sequence[Revision], log: DeliveryLog, calendar: Calendar) -> list[Revision]:
    """All the revisions with one id, each with its state."""
    if len(revisions) == 1:  # as most are
        only = revisions[0]
        alive = not only.corrects and (log.only_adds or word_of(only, log, calendar).alive)
        return [_in_state(only, only.declared if alive else None)]
    words = [word_of(revision, log, calendar) for revision in revisions]
    known: dict[str, float] = {}
    for absence in absences_among(words):
        counting = [word for word in absence if word.counts]
        if last := _last_word(counting):
            repeats = (
                [last] if last.said.corrects else [w for w in counting if w.said.claim == last.said.claim]
            )
            known[last.said.content] = min(word.said.declared for word in repeats)
    return [_in_state(revision, known.get(revision.content)) for revision in revisions]


def _in_state(revision: Revision, known: float | None) -> Revision:
    if known is None or revision.starts is None or revision.ends is None:
        return Revision._make((*revision[:-2], VOID, 0))
    is_long = revision.ends - revision.starts > LONG_SECONDS
    return Revision._make((*revision[:-2], STANDS_LONG if is_long else STANDS, known))


def _last_word(words: Sequence[Word]) -> Word | None:
    """Each source has its own last word. Between sources, and against a person, a repeat is no news."""
    sourced = [word for word in words if not word.said.corrects]
    since: dict[object, float] = {}
    for word in sourced:
        since[word.said.claim] = min(word.first_sent, since.get(word.said.claim, word.first_sent))
    threads = defaultdict(list)
    for word in sourced:
        if word.alive:
            threads[word.said.source if word.delivery.sheet else thread_of(word)].append(word)
    taken_over = any(word.said.source != EARLIER for word in sourced)
    if not threads or (taken_over and list(threads) == [(EARLIER, None)]):
        return None
    last = _ranked_last([_own_last(thread) for thread in threads.values()], lambda w: since[w.said.claim])
    corrections = [word for word in words if word.said.corrects and word.sent >= since[last.said.claim]]
    return max(corrections, key=lambda word: word.delivery.order, default=last)


def _own_last(words: Sequence[Word]) -> Word:
    overridden = max((word.sent for word in words if word.delivery.overrides), default=0)
    words = [word for word in words if word.sent >= overridden]
    last = _ranked_last(words, lambda word: word.sent)
    again = _reported_again(words, last) if last.day is None else []
    return _ranked_last(again, lambda word: word.sent) if again else last


def _reported_again(words: Sequence[Word], retraction: Word) -> list[Word]:
    """An undated report has only the time of its sending to show that it came after a retraction.

    Our API sets that time. On a topic it may be the time of arrival, so a new `revision` may just be late.
    """
    before = {word.said.revision for word in words if word.day and word.first_sent < retraction.sent}
    return [
        word
        for word in words
        if not word.said.dated and word.sent > retraction.sent and word.said.source != EARLIER
        if word.said.revision >= retraction.said.revision
        if word.said.revision in before or (before and word.delivery.kind == "api")
    ]


def _ranked_last(words: Sequence[Word], sent: Callable[[Word], float]) -> Word:
    """By declaration, revision and sending. Only the latest of the undated takes part."""

    def rank(word: Word, declared: float = 0) -> tuple[Precedence, bool, float, str]:
        said = word.said
        precedence = Precedence(declared, said.revision, sent(word), retracts=word.day is None)
        return precedence, said.source != EARLIER, -word.first_sent, said.content

    undated = sorted((word for word in words if not word.said.dated), key=rank)
    contenders = [word for word in words if word.said.dated] + undated[-1:]
    return max(contenders, key=lambda word: rank(word, word.said.declared))
