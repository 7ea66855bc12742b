"""Which of the revisions with one id speak of the same absence.

An id belongs to its source, and in a sheet to its day as well. Beyond that, only evidence joins two.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence

from extraboard.domain.records.delivery import EARLIER
from extraboard.domain.records.revision import Revision, numbers_in
from extraboard.domain.records.words import Word
from extraboard.domain.stretches import holds

Thread = tuple[object, ...]
Pairs = Iterator[tuple[Word, Word]]


def thread_of(word: Word) -> Thread:
    """Within a thread there is no doubt that an id means one absence."""
    said = word.said
    if said.corrects:
        return (said.content,)
    return (said.source, word.day or said.content) if word.delivery.sheet else (said.source, None)


def absences_among(words: Sequence[Word]) -> list[list[Word]]:
    if len(set(map(thread_of, words))) == 1:
        return [list(words)]
    leaders: dict[Thread, Thread] = {}

    def leader(word: Word) -> Thread:
        thread = thread_of(word)
        while thread in leaders:
            thread = leaders[thread]
        return thread

    def join(pairs: Pairs) -> list[list[Word]]:
        for one, other in pairs:
            if (kept := leader(one)) != (joining := leader(other)):
                leaders[joining] = kept
        groups = defaultdict(list)
        for word in words:
            groups[leader(word)].append(word)
        return list(groups.values())

    by_content = {word.said.content: word for word in words}
    # What a person corrected shows which absence they meant, even once its own delivery is undone.
    corrected = {word.said.corrects for word in words if word.counts}
    reports = [word for word in words if word.day and not word.said.corrects]
    reports = [word for word in reports if word.counts or word.said.content in corrected]
    reports.sort(key=lambda word: (word.said.starts, word.said.content))

    def evidence() -> Pairs:
        yield from _listed_together([word for word in words if word.counts and word.delivery.sheet])
        yield from _overlapping(reports)
        yield from _moved([word for word in reports if word.delivery.sheet])
        yield from _continued(reports)
        yield from ((by_content[w.said.corrects], w) for w in words if w.said.corrects in by_content)

    return join(_retracted(join(evidence())))


def _listed_together(sheets: Sequence[Word]) -> Pairs:
    """Within one file, rows with one id are revisions, whatever their days."""
    first: dict[tuple[str, int], Word] = {}
    for word in sheets:
        for number in numbers_in(word.said.deliveries):
            yield first.setdefault((word.said.source, number), word), word


def _overlapping(reports: Sequence[Word]) -> Pairs:
    """One person at one time is no coincidence. Nameless rows have to agree to the second."""
    for index, one in enumerate(reports):
        for other in map(reports.__getitem__, range(index + 1, len(reports))):
            if (other.said.starts or 0) >= (one.said.ends or 0):
                break
            if one.said.employee == other.said.employee and (one.said.employee or _same_times(one, other)):
                yield one, other


def _moved(sheets: Sequence[Word]) -> Pairs:
    """A sheet that speaks for a day, and now has that day's id on another, has moved the absence."""
    days = [word.day for word in sheets if word.day]
    strays = [word for word in sheets if word.day and not holds(word.delivery.covers, word.day)]
    kept = {(word.delivery.id, word.day) for word in sheets}
    for later in sheets:
        covered = [
            word
            for first, last in later.delivery.covers
            for word in sheets[bisect_left(days, first) : bisect_right(days, last)]
        ]
        for earlier in covered + strays:
            if earlier.said.source != later.said.source or earlier.sent > later.sent:
                continue
            if (later.delivery.id, earlier.day) in kept:
                continue
            same_days = later.day is not None and holds(earlier.delivery.covers, later.day)
            named = later.said.employee not in (None, later.said.absence)
            if (named and earlier.said.employee == later.said.employee) or (
                same_days and earlier not in strays and _may_be_one_person(earlier.said, later.said)
            ):
                yield earlier, later


def _continued(reports: Sequence[Word]) -> Pairs:
    """The source of what was stored before deliveries is unknown, so it may be any that goes on with it."""
    for earlier in (word for word in reports if word.said.source == EARLIER):
        for later in reports:
            is_near = later.day == earlier.day or not later.delivery.sheet
            if _same_times(earlier, later) or (is_near and _may_be_one_person(earlier.said, later.said)):
                yield earlier, later


def _retracted(groups: Sequence[list[Word]]) -> Pairs:
    """A retraction without a report of its own means the one absence that had the id, if there is one."""
    reported = [[word for word in group if word.counts and word.day] for group in groups]
    for group in (group for group, reports in zip(groups, reported, strict=True) if not reports):
        for word in (word for word in group if word.counts and not word.said.corrects):
            meant = [each for each in reported if each]
            meant = [each for each in meant if any(w.said.source == word.said.source for w in each)] or meant
            meant = [each for each in meant if any(w.first_sent <= word.sent for w in each)] or meant
            if len(meant) > 1:
                meant = [
                    each for each in meant if any(w.day and holds(word.delivery.covers, w.day) for w in each)
                ]
            if len(meant) == 1:
                yield meant[0][0], word


def _same_times(one: Word, other: Word) -> bool:
    return (one.said.starts, one.said.ends) == (other.said.starts, other.said.ends)


def _may_be_one_person(one: Revision, other: Revision) -> bool:
    return one.employee == other.employee or None in (one.employee, other.employee)
