"""Works out each distinct value of a column once."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

from extraboard.domain.errors import InputError
from extraboard.feeds.report import Refusal

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")

_MOST_REMEMBERED = 200_000


class Memo(dict[K, V]):
    """A value that would reject its row gives `otherwise`."""

    def __init__(self, work: Callable[[K], V], otherwise: V) -> None:
        self._work, self._otherwise = work, otherwise
        self.has_given_otherwise = False

    def __missing__(self, key: K) -> V:
        if len(self) >= _MOST_REMEMBERED:
            self.clear()
        try:
            self[key] = value = self._work(key)
        except Refusal:
            raise
        except InputError:
            self[key] = value = self._otherwise
        self.has_given_otherwise |= value is self._otherwise
        return value

    def of(self, keys: Iterable[K]) -> list[V]:
        return list(map(self.__getitem__, keys))
