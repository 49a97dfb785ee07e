"""The checks that must come before FastAPI reads a body, which it does before any dependency."""

from collections.abc import Callable, Coroutine, Iterator
from functools import cached_property
from typing import Any

from fastapi import Request, Response
from fastapi.dependencies.models import Dependant
from fastapi.routing import APIRoute
from pydantic import BaseModel

from polyra.api.access import Needs
from polyra.api.body import Upload, parse_json, read_body, validated
from polyra.api.conditions import refuse_conditions
from polyra.schemas.fields import Strict, explain


class CheckedRoute(APIRoute):
    """Checks the key and the query's names, and then reads the body within its limits.

    The key is checked again as a dependency, so one that is revoked during a slow body is refused.
    """

    @cached_property
    def needs(self) -> Needs:
        for each in _with_dependencies(self.dependant):
            if isinstance(each.call, Needs):
                return each.call
        raise TypeError(f"{self.name} must say who may call it: add a dependency from api.access")

    @cached_property
    def takes_upload(self) -> bool:
        return any(isinstance(each.call, Upload) for each in _with_dependencies(self.dependant))

    @cached_property
    def refuses_conditions(self) -> bool:
        parts = _with_dependencies(self.dependant)
        headers = {header.alias for each in parts for header in each.header_params}
        return self.methods in ({"PUT"}, {"PATCH"}, {"DELETE"}) and "If-Match" not in headers

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle, needs = super().get_route_handler(), self.needs
        known = set(_query_names(self.dependant))
        needs_body = self.body_field and self.body_field.field_info.is_required()

        async def checked(request: Request) -> Response:
            await needs(request)
            # A misspelt `pool` must not quietly mean the default pool.
            unknown = [name for name in request.query_params if name not in known]
            if unknown and needs.access != "public":
                raise explain({"type": "extra_forbidden", "loc": (name,)} for name in unknown)
            if self.refuses_conditions:
                refuse_conditions(request)
            if self.takes_upload:
                return await handle(request)
            read = _ReadRequest(request.scope)
            raw = await read_body(request.receive, request.headers.get("content-length", ""))
            if needs_body or raw.strip():
                read.raw = raw
                read.parsed = parse_json(raw, request.headers.get("content-type", ""))
                if not self.body_field:
                    validated(Strict, read.parsed or {})
                elif needs_body and read.parsed is None:  # older FastAPI would call it missing
                    validated(Strict, None)
            return await handle(read)

        return checked


class _ReadRequest(Request):
    raw = b""
    parsed: Any = None

    async def body(self) -> bytes:
        return self.raw

    async def json(self) -> Any:
        return self.parsed


def _with_dependencies(dependant: Dependant) -> Iterator[Dependant]:
    yield dependant
    for each in dependant.dependencies:
        yield from _with_dependencies(each)


def _query_names(dependant: Dependant) -> Iterator[str]:
    for each in _with_dependencies(dependant):
        for parameter in each.query_params:
            model = parameter.field_info.annotation
            if isinstance(model, type) and issubclass(model, BaseModel):
                yield from (field.alias or name for name, field in model.model_fields.items())
            else:
                yield parameter.alias
