"""One class of a pool: what it pays, how long it can wait, and how large its orders are."""

from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator, ValidationInfo, WithJsonSchema, field_validator

from polyra.schemas.fields import Flag, Name, Reward, Strict, whole_number
from polyra.schemas.problems import field_error

MAX_PATIENCE = 14
MAX_SIZE = 1000


def _patience(value: Any) -> Any:
    if value == "same_day":
        return value
    if isinstance(value, bool) or value not in range(MAX_PATIENCE + 1):
        raise ValueError(f'give a number of periods from 0 to {MAX_PATIENCE}, or "same_day"')
    return int(value)


Patience = Annotated[
    int | Literal["same_day"],
    PlainValidator(_patience),
    WithJsonSchema(
        {
            "anyOf": [
                {"type": "integer", "minimum": 0, "maximum": MAX_PATIENCE},
                {"const": "same_day"},
            ]
        }
    ),
]


class ClassConfig(Strict):
    name: Name
    reward: Reward = Field(description="What this class pays for one place.")
    flexible: Flag = Field(False, description="The same as a `patience` of 1.")
    patience: Patience | None = Field(
        None, description="How many periods later a customer may be served, or `same_day`."
    )
    max_size: Annotated[int, *whole_number(1, MAX_SIZE)] | None = Field(
        None, description="The most places that one order takes. Default: 1."
    )

    @property
    def waits(self) -> int | Literal["same_day"]:
        return int(self.flexible) if self.patience is None else self.patience

    @property
    def largest_size(self) -> int:
        return self.max_size or 1

    def stored(self) -> dict[str, Any]:
        given = {"patience": self.patience, "max_size": self.max_size}
        always = {"name": self.name, "reward": str(self.reward), "flexible": self.flexible}
        return always | {name: value for name, value in given.items() if value is not None}

    @field_validator("patience")
    @classmethod
    def _agrees(cls, patience: Any, info: ValidationInfo) -> Any:
        if patience not in (None, 1) and info.data.get("flexible"):
            fix = '"flexible": true means a patience of 1; remove one of the two'
            raise field_error("contradicts_flexible", fix)
        return patience
