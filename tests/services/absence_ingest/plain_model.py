"""What a clerk with a pencil would have: the actions in order of time, without those that were undone."""

from collections import Counter, defaultdict
from typing import NamedTuple

from extraboard.domain.calendar import days_between

FOLDER, API = "division folder", "api"


class Action(NamedTuple):
    id: str
    kind: str
    source: str = ""
    rows: dict | None = None
    """Hours by id and day. None takes the absence back."""
    replaces: tuple = ()
    undoes: str | None = None


def is_undone(actions, id_):
    return any(each.undoes == id_ and not is_undone(actions, each.id) for each in actions)


class Pencil:
    def __init__(self, actions):
        self.afresh(None)
        for self.time, action in enumerate(actions):
            if action.kind != "undo" and not is_undone(actions, action.id):
                getattr(self, action.kind)(action)

    def afresh(self, _):
        self.lists, self.days = defaultdict(dict), defaultdict(set)
        self.first_said, self.corrections, self.retracted = {}, {}, {}
        self.from_folder, self.struck_out = set(), set()

    def sheet(self, action):
        days = _days_of(action.rows)
        for source in action.replaces:
            self.lists[source] = {key: h for key, h in self.lists[source].items() if key[1] not in days}
            self.days[source] -= days
        if FOLDER in action.replaces:
            self.struck_out |= {row for row in self.from_folder if row[0][1] in days}
        self._list(action.source, action.rows, days)

    def folder(self, action):
        self.lists[FOLDER], self.days[FOLDER] = {}, set()
        self._list(FOLDER, action.rows, _days_of(action.rows))
        self.from_folder |= action.rows.items()
        self.lists[FOLDER] = dict(action.rows.items() - self.struck_out)

    def batch(self, action):
        for key, hours in action.rows.items():
            if hours is None:
                self.retracted[key] = key in self.lists[API]
            else:
                self._list(API, {key: hours}, {key[1]})
                if self.retracted.get(key):  # it is reported again
                    del self.retracted[key]
        self.first_said |= {(key, None): self.time for key, hours in action.rows.items() if hours is None}

    def correction(self, action):
        self.corrections |= {key: (self.time, hours) for key, hours in action.rows.items()}

    def _list(self, source, rows, days):
        self.lists[source] |= rows
        self.days[source] |= days
        for row in rows.items():
            self.first_said.setdefault(row, self.time)

    def hours(self):
        total = Counter()
        for key in {*self.retracted, *(key for rows in self.lists.values() for key in rows)}:
            said = [None] if key in self.retracted else [r[key] for r in self.lists.values() if key in r]
            news = max((self.first_said[key, hours], hours or 0) for hours in said)
            time, hours = self.corrections.get(key, (-1, None))
            total[key[1]] += (hours or 0) if time > news[0] else news[1]
        return dict(+total)

    def known(self):
        return set().union(*self.days.values())


def _days_of(rows):
    return set(days_between(min(day for _, day in rows), max(day for _, day in rows)))
