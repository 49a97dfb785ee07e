"""One class of a pool: what it pays, how long it can wait, and how large its orders are."""

import re
from functools import cached_property
from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator, ValidationInfo, WithJsonSchema, field_validator

from polyra.calendar.instants import length_of
from polyra.schemas.fields import Flag, Name, Reward, Strict, whole_number
from polyra.schemas.problems import field_error
from polyra.schemas.quotas import Names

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
    windows: Names | None = Field(None, description="Sell it in these alone. Default: in all.")
    notice: str | None = Field(
        None, description="Stop selling it this long before a period starts: `90m`, `12h`, `2d`."
    )
    book_ahead: str | None = Field(None, description="A shorter horizon than the pool's: `3d`.")

    @property
    def waits(self) -> int | Literal["same_day"]:
        return int(self.flexible) if self.patience is None else self.patience

    @property
    def largest_size(self) -> int:
        return self.max_size or 1

    @property
    def rules(self) -> dict[str, Any]:
        """Those that it has, of where and when it is sold."""
        rules = {"windows": self.windows, "notice": self.notice, "book_ahead": self.book_ahead}
        return {name: rule for name, rule in rules.items() if rule is not None}

    @cached_property
    def notice_length(self) -> int:
        """In milliseconds."""
        return length_of(self.notice or "")

    @property
    def days_ahead(self) -> int | None:
        return None if self.book_ahead is None else int(self.book_ahead[:-1])

    def stored(self) -> dict[str, Any]:
        given = {"patience": self.patience, "max_size": self.max_size, **self.rules}
        always = {"name": self.name, "reward": str(self.reward), "flexible": self.flexible}
        return always | {name: value for name, value in given.items() if value is not None}

    @field_validator("patience")
    @classmethod
    def _agrees(cls, patience: Any, info: ValidationInfo) -> Any:
        if patience not in (None, 1) and info.data.get("flexible"):
            fix = '"flexible": true means a patience of 1; remove one of the two'
            raise field_error("contradicts_flexible", fix)
        return patience

    @field_validator("notice")
    @classmethod
    def _is_a_length(cls, notice: str | None) -> str | None:
        if notice is not None and not length_of(notice):
            raise ValueError('give a length of time such as "90m", "12h" or "2d"')
        return notice

    @field_validator("book_ahead")
    @classmethod
    def _is_in_days(cls, ahead: str | None) -> str | None:
        if ahead is not None and not re.fullmatch(r"(0|[1-9][0-9]{0,3})d", ahead):
            raise ValueError('give a number of days, such as "0d" or "3d"')
        return ahead
