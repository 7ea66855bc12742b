"""Holds what waits for a commit, compressed, since a long file's would fill the memory."""

import json
import zlib
from collections.abc import Iterator, Sequence


class Spool:
    def __init__(self) -> None:
        self._batches: list[bytes] = []

    def __bool__(self) -> bool:
        return bool(self._batches)

    def __iter__(self) -> Iterator[list[list[str]]]:
        return (json.loads(zlib.decompress(batch)) for batch in self._batches)

    def add(self, batch: Sequence[Sequence[str]]) -> None:
        if batch:
            self._batches.append(zlib.compress(json.dumps(batch).encode(), 1))
