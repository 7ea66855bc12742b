"""How a service takes back what it published after a backup, so that a restore does not decide it anew."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from extraboard.events.envelope import Data, Event
from extraboard.runtime.service import Outgoing, Store


def _without_its_number(said: Data) -> Hashable:
    return type(said), said.key().rpartition("/")[0]


@dataclass(frozen=True)
class Recall:
    """While a restore catches up, what a service says of this kind is held back.

    When the event that it had really published comes by, those of the same series are dropped in its favor.
    What is still held at the end had never been published, and is published then.
    """

    take: Callable[[Store, Event[Any], Sequence[Data]], Outgoing]
    """Makes the service's state agree with the event. It also gets what was dropped."""
    series: Callable[[Any], Hashable] = _without_its_number


Recalls = Mapping[type[Data], Recall]
