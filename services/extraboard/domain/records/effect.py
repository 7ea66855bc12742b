"""What a change does to the absences that stand."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field

from extraboard.domain.records.delivery import RowCounts
from extraboard.domain.records.revision import Revision


@dataclass
class Effect:
    new: list[Revision] = field(default_factory=list)
    changed: list[tuple[Revision, Revision]] = field(default_factory=list)
    """Each as it was, and as it is."""
    unchanged: list[Revision] = field(default_factory=list)
    """Of those that the delivery lists."""
    withdrawn: list[Revision] = field(default_factory=list)

    def add(self, before: Sequence[Revision], after: Sequence[Revision], listed: Container[object]) -> None:
        """The revisions with one id, and the starts of those that the delivery lists."""
        if not before:
            self.new += [each for each in after if each.stands]
            return
        gone = {_work(each): each for each in before if each.stands}
        come = []
        for revision in (each for each in after if each.stands):
            if gone.pop(_work(revision), None) is None:
                come.append(revision)
            elif revision.starts in listed:
                self.unchanged.append(revision)
        went = list(gone.values())
        self.changed += zip(went, come, strict=False)
        self.new += come[len(went) :]
        self.withdrawn += went[len(come) :]

    @property
    def counts(self) -> RowCounts:
        return RowCounts.of(self)

    def ended(self) -> Iterator[Revision]:
        yield from self.withdrawn
        yield from (before for before, _ in self.changed)

    def begun(self) -> Iterator[Revision]:
        yield from self.new
        yield from (after for _, after in self.changed)


def _work(revision: Revision) -> tuple[object, ...]:
    each = revision
    return each.starts, each.ends, each.known, each.employee, each.reserve, each.run, each.reliefs
