"""Work that goes on beside the web server."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from extraboard.runtime.logs import Trouble

_POLL_SECONDS = 1


@contextmanager
def repeating(name: str, step: Callable[[], object]) -> Iterator[None]:
    """`step` is true when there may be more to do at once. One that the end cuts off is abandoned."""
    stop, trouble = threading.Event(), Trouble(f"the {name} is failing")

    def run() -> None:
        while not stop.is_set():
            with trouble:
                if step():
                    continue
            stop.wait(_POLL_SECONDS)

    thread = threading.Thread(target=run, name=name, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join(_POLL_SECONDS)
