"""Looks up the dates, or the clock times, of a whole column at once."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from extraboard.domain.bulk_workload import Floats
from extraboard.feeds.tables.distinct import Memo

KEY_BYTES = 24
"""A part that fills them may have been cut short, and is left unread."""
UNREAD = np.full(2, np.inf).tobytes()
_BITS = 16
_MIXERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0xD6E8FEB86659FD93], np.uint64)


class PartCache:
    """A direct-mapped cache in arrays, before a dictionary. It spares making a string of each cell's part."""

    def __init__(self, parse: Callable[[str], bytes]) -> None:
        """`parse` packs two floats."""
        self._memo = Memo[bytes, bytes](
            lambda part: parse(part.decode(errors="replace")) if len(part) < KEY_BYTES else UNREAD, UNREAD
        )

    def of(self, parts: NDArray[np.bytes_]) -> Floats:
        """Two floats for each."""
        texts = parts.astype(f"S{KEY_BYTES}")
        words = texts.view(np.uint64).reshape(len(texts), -1)
        slots = ((words ^ words >> 29) @ _MIXERS >> 64 - _BITS).astype(np.intp)
        keys, values = self._slots
        found = values.take(slots, axis=0)
        differs = keys.take(slots, axis=0) ^ words
        missed = np.flatnonzero(differs[:, 0] | differs[:, 1] | differs[:, 2])
        found[missed] = unpacked(self._memo.of(texts[missed].tolist()), 2)
        _, one_a_slot = np.unique(slots[missed], return_index=True)
        kept = missed[one_a_slot]
        keys[slots[kept]], values[slots[kept]] = words[kept], found[kept]
        return found

    @cached_property
    def _slots(self) -> tuple[NDArray[np.uint64], Floats]:
        """Each begins with the empty part, which is unread."""
        return np.zeros((1 << _BITS, KEY_BYTES // 8), np.uint64), np.full((1 << _BITS, 2), np.inf)


def unpacked(packed: list[bytes], width: int) -> Floats:
    """Joining bytes is far quicker than converting tuples."""
    return np.frombuffer(b"".join(packed)).reshape(-1, width)
