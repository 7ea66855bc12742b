"""The one place that knows every service. Each is loaded on first use, so a process has only its own."""

from collections.abc import Iterator, Mapping
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from extraboard.runtime.deployment import Deployment
    from extraboard.runtime.recall import Recalls
    from extraboard.runtime.service import Service

NAMES = (
    "absence-ingest",
    "scenarios",
    "markup-solver",
    "lineups",
    "evaluator",
    "clock",
    "console",
)
"""In the order in which events flow. Each has a folder, in which `service.py` defines `SERVICE`."""


def _module(name: str) -> ModuleType:
    if name not in NAMES:
        raise KeyError(name)
    return import_module(f"extraboard.services.{name.replace('-', '_')}.service")


def deployed(name: str, deployment: "Deployment") -> "Service":
    """A service that has settings of its own defines `deployed` as well, which takes them."""
    module = _module(name)
    service: Service = module.deployed(deployment) if hasattr(module, "deployed") else module.SERVICE
    return service


def recalls(name: str) -> "Recalls":
    """A service that publishes what a restore must not change defines `RECALLS`, in `recall.py`."""
    module = f"{_module(name).__package__}.recall"
    found: Recalls = import_module(module).RECALLS if find_spec(module) else {}
    return found


class _LazyServices(Mapping[str, "Service"]):
    def __getitem__(self, name: str) -> "Service":
        service: Service = _module(name).SERVICE
        return service

    def __iter__(self) -> Iterator[str]:
        return iter(NAMES)

    def __len__(self) -> int:
        return len(NAMES)


SERVICES: Mapping[str, "Service"] = _LazyServices()
