"""The OpenAPI file: FastAPI's, with each route's key, errors, headers and recorded example."""

import json
from collections.abc import Iterator
from importlib.resources import files
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi

from polyra.api.checked_route import CheckedRoute
from polyra.api.cookies import SESSION
from polyra.api.error_codes import CODES, problems
from polyra.api.keyring import ALLOWED
from polyra.api.openapi_webhook import EVENT_DELIVERY
from polyra.api.problems import MEDIA_TYPE, problem_document
from polyra.api.routes import ROUTES
from polyra.errors import Problem
from polyra.schemas.pools import Pool
from polyra.schemas.problems import ProblemDocument

Json = dict[str, Any]

_SCHEMAS = "#/components/schemas/"
_KEYED_ERRORS = (
    "unauthorized",
    "forbidden",
    "cross_site_request",
    "body_too_large",
    "invalid_request",
    "too_many_requests",
    "database_unavailable",
)
_HEADERS = {
    "X-Request-ID": "Names this request in the service's log.",
    "ETag": "The pool's version, for If-Match.",
    "Idempotency-Replayed": "`true` when this is the stored answer to an earlier request.",
    "Retry-After": "Seconds to wait before trying again.",
    "WWW-Authenticate": "`Bearer`.",
}
_ERROR_HEADERS = {"401": "WWW-Authenticate", "429": "Retry-After", "503": "Retry-After"}


def describe(app: FastAPI) -> Json:
    document = get_openapi(
        title=app.title,
        version=app.version,
        description=app.description,
        routes=app.routes,
        separate_input_output_schemas=False,
    )
    schemas = document["components"]["schemas"]
    del schemas["HTTPValidationError"], schemas["ValidationError"]
    problem = ProblemDocument.model_json_schema(ref_template=_SCHEMAS + "{model}")
    schemas |= problem.pop("$defs") | {"Problem": problem}
    for schema in schemas.values():
        _put_defaults_in_words(schema)
    document["components"]["headers"] = {
        name: {
            "description": meaning,
            "required": name != "Idempotency-Replayed",
            "schema": {"type": "string"},
        }
        for name, meaning in _HEADERS.items()
    }
    document["components"]["securitySchemes"] = {
        "key": {"type": "http", "scheme": "bearer"},
        "session": {"type": "apiKey", "in": "cookie", "name": SESSION},
    }
    document["webhooks"] = {"event": {"post": EVENT_DELIVERY}}
    examples = json.loads(files(__package__).joinpath("examples.json").read_bytes())
    for operations in document["paths"].values():
        for operation in operations.values():
            name = operation["operationId"]
            _complete(operation, ROUTES[name])
            _illustrate(operation, examples.get(name, {}))
    return document


def _complete(operation: Json, route: CheckedRoute) -> None:
    access = operation["x-access"] = route.needs.access
    operation.setdefault("parameters", [])
    if access != "public":
        operation["security"] = [{"key": []}] + ([] if access == "operator" else [{"session": []}])
        operation["description"] += f"\n\nRole: {' or '.join(ALLOWED[access])}."
    listed = problems(*dict.fromkeys(_error_codes(operation, route)))
    successes = {status: each for status, each in operation["responses"].items() if status < "400"}
    errors = {str(status): _error(listed[status]["x-codes"]) for status in sorted(listed)}
    operation["responses"] = successes | errors
    for status, response in operation["responses"].items():
        names = _header_names(operation, route, status)
        response["headers"] = {name: {"$ref": f"#/components/headers/{name}"} for name in names}


def _put_defaults_in_words(schema: Json) -> None:
    """Generators of clients take a field that has a `default` for one that must be there."""
    for field in schema.get("properties", {}).values():
        if "default" in field:
            default = field["x-default"] = field.pop("default")
            said = f"{field.get('description', '')} If left out: `{json.dumps(default)}`."
            field["description"] = said.strip()


def _header_names(operation: Json, route: CheckedRoute, status: str) -> Iterator[str]:
    yield "X-Request-ID"
    if status in _ERROR_HEADERS:
        yield _ERROR_HEADERS[status]
    if status < "400" and route.response_model is Pool:
        yield "ETag"
    if status < "400" and _takes(operation, "Idempotency-Key"):
        yield "Idempotency-Replayed"


def _takes(operation: Json, parameter: str) -> bool:
    return any(each["name"] == parameter for each in operation["parameters"])


def _error_codes(operation: Json, route: CheckedRoute) -> list[str]:
    codes = [code for each in operation["responses"].values() for code in each.get("x-codes", ())]
    if route.needs.access != "public":
        codes += _KEYED_ERRORS
    if route.methods != {"GET"} and not operation.get("x-stores-nothing"):
        codes.append("outcome_unknown")
    if _takes(operation, "Idempotency-Key"):
        codes.append("idempotency_key_reused")
    if route.refuses_conditions:
        codes.append("no_etag")
    if "requestBody" in operation:
        codes.append("body_timed_out")
    if route.body_field:
        codes += ("body_too_large", "invalid_json", "invalid_request", "unsupported_media_type")
    return codes


def _error(codes: list[str]) -> Json:
    status, meaning = CODES[codes[0]]
    example = problem_document(Problem(codes[0], meaning), status)
    return {
        "description": "\n\n".join(f"`{code}`: {CODES[code][1]}" for code in codes),
        "content": {MEDIA_TYPE: {"schema": {"$ref": f"{_SCHEMAS}Problem"}, "example": example}},
    }


def _illustrate(operation: Json, example: Json) -> None:
    successes = [each for status, each in operation["responses"].items() if status < "400"]
    for side, parts in (("request", [operation.get("requestBody", {})]), ("response", successes)):
        for part in parts if side in example else ():
            for content in part.get("content", {}).values():
                content["example"] = example[side]
