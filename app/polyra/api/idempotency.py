"""The Idempotency-Key header, and what tells a repeat from a key that is reused."""

import re
from hashlib import blake2b
from typing import Annotated

import orjson
from fastapi import Header
from pydantic import BaseModel, WithJsonSchema

from polyra.errors import invalid
from polyra.schemas.bookings import ArrivalLine
from polyra.storage.jobs import Once

MAX_KEY = 255
_IN_0_2_0 = {"pool", "class_name", "reference", "hold_seconds", "period_id", "size"}
_QUOTED = re.compile(r'"((?:[^"\\]|\\["\\])+)"')  # a string of RFC 9651
_ESCAPE = re.compile(r"\\(.)")

IdempotencyKey = Annotated[
    str | None,
    WithJsonSchema({"type": "string", "minLength": 1, "maxLength": MAX_KEY}),
    Header(
        alias="Idempotency-Key",
        description="Any unique text. A repeat gets the first answer, so retrying is safe.",
    ),
]


def once(header: str | None, pool: str, *request: object) -> Once | None:
    """`request` is what a repeat must match. Its digest is stored, so its layout cannot change."""
    if header is None:
        return None
    key = header
    if header.startswith('"') and (quoted := _QUOTED.fullmatch(header)):
        key = _ESCAPE.sub(r"\1", quoted[1])
    if not (0 < len(key) <= MAX_KEY and key.isascii() and key.isprintable()):
        fix = f"use 1 to {MAX_KEY} printable ASCII characters, such as a UUID"
        raise invalid("Idempotency-Key", fix)
    fingerprint = blake2b(orjson.dumps((pool, request)), digest_size=16).hexdigest()
    return Once(key, fingerprint)


def order_of(line: ArrivalLine) -> tuple[object, ...]:
    """An arrival's part of a fingerprint. Fields that release 0.1.0 lacked count only when used."""
    order = line.class_name, line.reference, line.hold_seconds
    plain = line.period_id is None and line.size == 1
    return *order, *(() if plain else (line.period_id, line.size)), *added_fields(line)


def added_fields(request: BaseModel) -> tuple[object, ...]:
    """The part of a fingerprint for those that release 0.2.0 lacked, or nothing if none is used."""
    if added := request.model_fields_set - _IN_0_2_0:
        used = request.model_dump(mode="json", include=added, exclude_defaults=True)
        return (orjson.dumps(used, option=orjson.OPT_SORT_KEYS).decode(),) if used else ()
    return ()
