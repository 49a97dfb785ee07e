"""What in a new OpenAPI file would break a program written against an old one."""

from polyra.api.keyring import ALLOWED

_CEILINGS = ("maximum", "maxLength", "maxItems")
_FLOORS = ("minimum", "minLength", "minItems")


def breaks(old, new):
    for path, operations in old["paths"].items():
        for method, before in operations.items():
            where = f"{method.upper()} {path}"
            if after := new["paths"].get(path, {}).get(method):
                yield from _operation(_inline(before, old), _inline(after, new), where)
            else:
                yield f"{where} is gone"


def _operation(before, after, where):
    then, now = before["x-access"], after["x-access"]
    if now != "public" and (then == "public" or not {*ALLOWED[then]} <= {*ALLOWED[now]}):
        yield f"{where} needs another role"
    yield from _schema(_parameters(before), _parameters(after), where, sent=True)
    for media, content in before.get("requestBody", {}).get("content", {}).items():
        now = after.get("requestBody", {}).get("content", {}).get(media, {"schema": {}})
        yield from _schema(content["schema"], now["schema"], f"{where} body", sent=True)
    for status, response in before["responses"].items():
        for media, content in response.get("content", {}).items():
            now = after["responses"].get(status, {}).get("content", {}).get(media, {"schema": {}})
            yield from _schema(content["schema"], now["schema"], f"{where} {status}", sent=False)
        if status not in after["responses"]:
            yield f"{where} no longer answers {status}"


def _parameters(operation):
    listed = {f"{each['in']} {each['name']}": each for each in operation["parameters"]}
    return {
        "type": "object",
        "properties": {name: each["schema"] for name, each in listed.items()},
        "required": [name for name, each in listed.items() if each.get("required")],
    }


def _schema(before, after, where, sent):
    """What is sent may only widen, and what is answered only narrow; no field may go."""
    old, new = _by_type(before), _by_type(after)
    for kind in old.keys() - new.keys() if sent else new.keys() - old.keys():
        yield f"{where} has changed type ({kind})"
    if sent and _default(before) != _default(after):
        yield f"{where} has another default"
    for kind in old.keys() & new.keys():
        yield from _same_type(old[kind], new[kind], where, sent)


def _default(schema):
    return schema.get("default", schema.get("x-default"))


def _same_type(before, after, where, sent):
    narrow, wide = (before, after) if sent else (after, before)
    for name in set(wide.get("required", ())) - set(narrow.get("required", ())):
        yield f"{where}.{name} is {'now required' if sent else 'no longer always there'}"
    if sent and _is_stricter(before, after):
        yield f"{where} accepts less"
    for name, field in before.get("properties", {}).items():
        if name in after.get("properties", {}):
            yield from _schema(field, after["properties"][name], f"{where}.{name}", sent)
        else:
            yield f"{where}.{name} is gone"
    for inner in ("items", "additionalProperties"):
        if isinstance(before.get(inner), dict) and isinstance(after.get(inner), dict):
            yield from _schema(before[inner], after[inner], f"{where}[]", sent)


def _is_stricter(before, after):
    return (
        any(after[each] < before.get(each, float("inf")) for each in _CEILINGS if each in after)
        or any(after[each] > before.get(each, -float("inf")) for each in _FLOORS if each in after)
        or ("pattern" in after and after["pattern"] != before.get("pattern"))
        or ("enum" in after and not set(before.get("enum", [None])) <= set(after["enum"]))
    )


def _by_type(schema):
    return {each.get("type"): each for each in schema.get("anyOf", [schema])}


def _inline(node, document):
    if isinstance(node, list):
        return [_inline(each, document) for each in node]
    if not isinstance(node, dict):
        return node
    if "$ref" in node:
        section, name = node["$ref"].split("/")[-2:]
        return _inline(document["components"][section][name], document)
    return {name: _inline(value, document) for name, value in node.items()}
