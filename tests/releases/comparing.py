"""Finds what a release gave and today's code does not. Additions pass."""

import math
from numbers import Real

_LOWER = ("minimum", "exclusiveMinimum", "minLength", "minItems")
_UPPER = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")
_MAY_GROW = ("warnings", "alerts", "among")
_ABSENT = object()


def losses(then, now, path=""):
    """A line for each, which starts with its path."""
    if isinstance(then, dict) and isinstance(now, dict):
        return [line for key in {**then, **now} for line in _of_key(key, then, now, f"{path}/{key}")]
    if isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        pairs = enumerate(zip(then, now, strict=True))
        return [line for place, pair in pairs for line in losses(*pair, f"{path}/{place}")]
    return [] if _same(then, now) else [f"{path}: was {then!r:.200} and is {now!r:.200}"]


def _of_key(key, then, now, path):
    before, after = then.get(key, _ABSENT), now.get(key, _ABSENT)
    if key in (*_LOWER, *_UPPER, "one of"):  # a limit on input may be eased or lifted
        if after is _ABSENT or (before is not _ABSENT and _allows(key, before, after)):
            return []
        return [f"{path}: {'was unlimited' if before is _ABSENT else f'was {before}'} and is {after}"]
    if before is _ABSENT:
        return []
    if after is _ABSENT:
        return [f"{path}: is gone"]
    if key == "needs":
        return [f"{path}: {name} is now required" for name in after if name not in before]
    if key in _MAY_GROW and isinstance(before, list) and isinstance(after, list):
        return [f"{path}: {entry!r} is gone" for entry in before if entry not in after]
    return losses(before, after, path)


def _allows(key, before, after):
    if key == "one of":
        return all(choice in after for choice in before)
    return after <= before if key in _LOWER else after >= before


def _same(then, now):
    if all(isinstance(each, Real) and not isinstance(each, bool) for each in (then, now)):
        return math.isclose(then, now, rel_tol=1e-9, abs_tol=1e-9)
    return type(then) is type(now) and then == now


def outline(value):
    """Its fields alone, for output whose figures a better method may change."""
    if isinstance(value, dict):
        return {name: outline(each) for name, each in value.items()}
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return {"each": outline(value[0])}
    return {}
