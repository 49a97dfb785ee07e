"""What every answer is made of. The service builds these models, and the client reads them."""

from datetime import UTC, datetime
from functools import lru_cache
from typing import Annotated, Any, get_args

from pydantic import AfterValidator, BaseModel, ConfigDict, PlainSerializer, WithJsonSchema

_LARGEST_JSON_INTEGER = 2**63 - 1


def _listed_fields_only(schema: dict[str, Any]) -> None:
    """A reader keeps unknown fields, but this service sends none."""
    schema.pop("additionalProperties", None)


def _every_field(schema: dict[str, Any]) -> None:
    """A default lets the client read an older service's answer. This one sends every field."""
    _listed_fields_only(schema)
    schema["required"] = list(schema.get("properties", ()))
    for field in schema.get("properties", {}).values():
        field.pop("default", None)


def always_with(*names: str) -> ConfigDict:
    """For a shape that has these fields, and any others with a default only when they apply."""

    def describe(schema: dict[str, Any]) -> None:
        _listed_fields_only(schema)
        schema["required"] += names

    return ConfigDict(json_schema_extra=describe)


# For a shape that is also given out as release 0.1.0 stored it, without the fields added since.
MAY_LACK_NEW_FIELDS = ConfigDict(json_schema_extra=_listed_fields_only)


class Result(BaseModel):
    """An answer, or part of one. Fields that a newer service adds are kept as attributes."""

    model_config = ConfigDict(
        extra="allow",
        defer_build=True,
        validate_by_name=True,
        val_temporal_unit="milliseconds",
        json_schema_extra=_every_field,
    )

    def to_json(self) -> bytes:
        """As the service sends it."""
        return self.__pydantic_serializer__.to_json(self, by_alias=True)


def one_of(choices: Any) -> WithJsonSchema:
    """Documents a Literal's values on a plain string, so that a newer service may send others."""
    return WithJsonSchema({"type": "string", "enum": list(get_args(choices))})


@lru_cache(maxsize=1024)
def _rfc3339(moment: datetime) -> str:
    precision = "milliseconds" if moment.microsecond else "seconds"
    return moment.astimezone(UTC).isoformat(timespec=precision).replace("+00:00", "Z")


def _float_if_exact(amount: int | float) -> int | float:
    return float(amount) if float(amount) == amount else amount


def _whole_if_whole(amount: int | float) -> int | float:
    return int(amount) if amount % 1 == 0 and amount <= _LARGEST_JSON_INTEGER else amount


# Also built from an Instant, which is milliseconds since 1970.
Time = Annotated[
    datetime,
    PlainSerializer(_rfc3339, when_used="json"),
    WithJsonSchema({"type": "string", "format": "date-time"}),
]
# Kept as it is given: 3 stays an int, and 2.5 a float.
Number = Annotated[int | float, WithJsonSchema({"type": "number"})]
# A float in Python, and in JSON 3 rather than 3.0.
Amount = Annotated[
    int | float,
    AfterValidator(_float_if_exact),
    PlainSerializer(_whole_if_whole, when_used="json"),
    WithJsonSchema({"type": "number"}),
]
