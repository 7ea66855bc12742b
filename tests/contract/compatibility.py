"""Finds the changes to a schema that would break a producer or a consumer.

Both must keep working, in whichever order they are upgraded. A narrower field refuses what an old producer
sends, and a wider one holds what an old consumer refuses. So only prose may change, and only optional fields
may be added. Any keyword counts, so one that the models have not used yet cannot slip through.

One exception is the longest horizon. The other is an open list: a text field with `x-extensible-enum` in
place of `enum`. Its consumers expect names that they do not know, so it may gain names.
It may not lose one, or close.
"""

from extraboard.domain.open_list import KEYWORD as OPEN_LIST

_PROSE = {"title", "description", "examples", "deprecated", "$schema", "definitions"}
_HOLD_SCHEMAS = {"items": "[]", "additionalProperties": "{}", "propertyNames": "{key}"}
# The first release's schemas closed these lists. Opening any other would surprise its consumers.
_OPENED = {
    f"event.data.{field}"
    for field in (
        "role",
        "severity",
        "origin",
        "status",
        "broken_rules[].rule",
        "broken_rules[].conflicts_with[]",
        "briefing.absence.source",
    )
}
# Only a division that asks for a sign-up sends more, and docs/events.md says to upgrade before it does.
_RAISED = {("settings.horizon_weeks", "maximum", 4, 26)}
_NAME = {"minLength": 1, "maxLength": 200}


def breaks(old, new):
    """A line for each, which starts with the field's path."""
    return list(_compare(_inlined(old, old), _inlined(new, new), "event"))


def _inlined(node, root):
    """Without references, so that a model may be renamed."""
    if isinstance(node, list):
        return [_inlined(part, root) for part in node]
    if not isinstance(node, dict):
        return node
    if "$ref" in node:
        target = root["definitions"][node["$ref"].rpartition("/")[2]]
        node = target | {keyword: value for keyword, value in node.items() if keyword != "$ref"}
    return {name: _inlined(value, root) for name, value in node.items()}


def _compare(old, new, path):
    if path in _OPENED and "enum" in old and OPEN_LIST in new:
        old = _NAME | {OPEN_LIST if keyword == "enum" else keyword: value for keyword, value in old.items()}
    yield from _compare_fields(old, new, path)
    for name in old.get(OPEN_LIST, ()):
        if name not in new.get(OPEN_LIST, ()):
            yield f"{path}: {name!r} is no longer on its open list, and producers may send it"
    for keyword in sorted({*old, *new} - _PROSE - {"properties", "required", OPEN_LIST}):
        before, after = old.get(keyword, "absent"), new.get(keyword, "absent")
        if (
            keyword == "default"
            and isinstance(before, dict)
            and isinstance(after, dict)
            and "properties" in old
        ):
            after = _known_to(before, after)  # a group of settings has gained an optional one
        if keyword == "enum" and isinstance(before, list) and isinstance(after, list):
            before, after = sorted(before, key=repr), sorted(after, key=repr)
        if before == after or any(
            (".".join(path.split(".")[-2:]), keyword, before, after) == r for r in _RAISED
        ):
            continue
        if keyword in _HOLD_SCHEMAS and isinstance(before, dict) and isinstance(after, dict):
            yield from _compare(before, after, path + _HOLD_SCHEMAS[keyword])
        elif keyword in ("anyOf", "items") and _alike_lists(before, after):
            for one, other in zip(before, after, strict=True):
                yield from _compare(one, other, path)
        else:
            yield f"{path}: {keyword} was {before!s:.80} and is {after!s:.80}"


def _compare_fields(old, new, path):
    before, after = old.get("properties", {}), new.get("properties", {})
    was_required, is_required = set(old.get("required", ())), set(new.get("required", ()))
    for name in sorted(is_required - was_required):
        yield f"{path}.{name}: is now required, and producers may not send it"
    for name, schema in before.items():
        if name not in after:
            yield f"{path}.{name}: is gone, and consumers may read it"
            continue
        if name in was_required - is_required:
            yield f"{path}.{name}: is now optional, and consumers may count on it"
        yield from _compare(schema, after[name], f"{path}.{name}")


def _alike_lists(one, other):
    return isinstance(one, list) and isinstance(other, list) and len(one) == len(other)


def _known_to(before, after):
    if not (isinstance(before, dict) and isinstance(after, dict) and before):
        return after
    return {name: _known_to(before[name], value) for name, value in after.items() if name in before}
