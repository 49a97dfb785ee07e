"""A request and how to read its answer, with no I/O, so that both clients can share it."""

import json
import logging
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, time
from decimal import Decimal
from functools import cache
from typing import Any, Generic, TypeVar
from urllib.parse import quote
from uuid import uuid4

import httpx
from pydantic import TypeAdapter

from polyra.client.errors import Refused

T = TypeVar("T")

NULL = object()  # a field that is sent as null, where None would leave it out
_PAGE_SIZE = 500
_adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)

log = logging.getLogger("polyra.client")
Quantity = int | float | str | Decimal


@dataclass
class Call(Generic[T]):
    route: str  # a method and a path
    read: Callable[[httpx.Response], T]
    query: dict[str, Any] = field(default_factory=dict)
    body: dict[str, Any] | None = None
    file: bytes | None = None  # sent as it is, in place of `body`
    headers: dict[str, str] = field(default_factory=dict)
    repeatable: bool = True  # whether it may be sent again after it may have taken effect
    solves: bool = False  # whether it waits for the solver

    def request(self, http: httpx.Client | httpx.AsyncClient, timeout: float) -> httpx.Request:
        method, path = self.route.split()
        headers, content = self.headers, self.file
        if self.body is not None:
            headers = headers | {"Content-Type": "application/json"}
            content = json.dumps(_given(self.body), default=_as_text).encode()
        query = _given(self.query)
        return http.build_request(
            method, path, params=query, content=content, headers=headers, timeout=timeout
        )


@dataclass
class Listing(Generic[T]):
    """A walk through a paged list. With `poll_seconds`, it waits at the end for more."""

    path: str
    items: str
    model: type[T]
    query: dict[str, Any] = field(default_factory=dict)
    poll_seconds: float | None = None
    pause: float = field(default=0, init=False)
    finished: bool = field(default=False, init=False)

    def next_page(self) -> Call[list[T]]:
        return Call(f"GET {self.path}", self._turn, self.query | {"limit": _PAGE_SIZE})

    def _turn(self, response: httpx.Response) -> list[T]:
        page = response.json()
        items = [_adapter(self.model).validate_python(each) for each in page[self.items]]
        if pruned := page.get("pruned"):  # an iterator has no other way to say so
            log.warning("%d events up to seq %d were pruned: old rejections", pruned, page["next"])
        self.query["after"] = page["next"]
        if self.poll_seconds is None:
            self.finished = page["next"] is None or not items
        else:
            self.pause = 0 if items else self.poll_seconds
        return items


def one(model: type[T]) -> Callable[[httpx.Response], T]:
    return lambda response: _adapter(model).validate_json(response.content)


def many(items: str, model: type[T]) -> Callable[[httpx.Response], list[T]]:
    return lambda response: list(map(_adapter(model).validate_python, response.json()[items]))


def text(response: httpx.Response) -> str:
    return response.content.decode("utf-8-sig")  # a CSV starts with a BOM, for spreadsheets


def nothing(_: httpx.Response) -> None:
    return None


def once(idempotency_key: str | None) -> dict[str, str]:
    key = str(uuid4()) if idempotency_key is None else idempotency_key
    if not fits_a_header(key):
        fix = "idempotency_key: use printable ASCII with no space at either end, such as a UUID"
        raise Refused(None, "invalid_request", fix)
    return {"Idempotency-Key": key}


def fits_a_header(value: str) -> bool:
    return bool(value) and value.isascii() and value.isprintable() and value == value.strip()


def segment(name: str) -> str:
    """A server decodes %2F before it routes, so quoting alone could not keep these in place."""
    if name in ("", ".", "..") or "/" in name:
        fix = f"{name!r} cannot be a pool's name or an id: give one that has no slash"
        raise Refused(None, "invalid_request", fix)
    return quote(name, safe="")


def names(given: Iterable[str] | None) -> list[str] | None:
    """One name by itself is not taken letter by letter."""
    return None if given is None else [given] if isinstance(given, str) else list(given)


def pool_path(pool: str) -> str:
    return f"/admin/pools/{segment(pool)}"


def _given(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def _as_text(value: object) -> str | None:
    if value is NULL:
        return None
    if isinstance(value, Decimal | date | time):
        return str(value)
    raise TypeError(f"JSON cannot hold a {type(value).__name__}; give a number or a string")


def order_query(
    zone: str | None, uses: Mapping[str, Quantity] | None, value: Quantity | None
) -> dict[str, Any]:
    amounts = [f"{unit}:{amount}" for unit, amount in (uses or {}).items()]
    return {"zone": zone, "uses": amounts or None, "value": value}
