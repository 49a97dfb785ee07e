"""A policy and setting recommended from a pool's history."""

from datetime import date
from decimal import Decimal
from typing import Literal

from pydantic import Field

from polyra.schemas.base import Amount, Result
from polyra.schemas.fields import Flag, Strict
from polyra.schemas.pools import Config


class TuneRequest(Strict):
    min_guarantee: float | None = Field(
        None,
        ge=0,
        le=1,
        strict=True,
        allow_inf_nan=False,
        description="The lowest floor to accept; cancelled and lapsed bookings count towards it. "
        "Default: the richest setting is recommended, whatever its floor.",
    )
    source: Literal["upload", "own"] | None = Field(
        None, description="Default: the uploaded log if there is one, else the pool's own requests."
    )
    fixed_only: Flag = Field(False, description="Compare fixed limits alone, with no forecast.")
    accepted_only: Flag | None = Field(
        None,
        description="The history lacks those who found a period full, so estimate them. Default: "
        "as the log was uploaded.",
    )

    @property
    def floor(self) -> Decimal | None:
        """As it was written: the float nearest to 0.56 is a little more than 0.56."""
        return None if self.min_guarantee is None else Decimal(repr(self.min_guarantee))


class SoldOut(Result):
    """An estimate of what a counter's log hides."""

    periods: int = Field(description="Those that reached their capacity.")
    estimated_orders: int = Field(description="That would have come while they were full.")
    estimated_gain: float = Field(
        description="0.05 says that the pool's own setting would earn 5% more than first come."
    )
    lowest_gain: float = Field(description="Of several draws of the missing orders.")
    highest_gain: float
    can_tell: bool = Field(description="False if too few periods stayed on sale to rely on it.")


class Rewards(Result):
    hindsight: Amount
    tuned: Amount = Field(description="Under the recommendation.")
    current: Amount
    optimal: Amount
    first_come: Amount


class TradeOffPoint(Result):
    guarantee: float
    limits: dict[str, int]
    fitted: Amount
    held_out: Amount


class TuningOption(Result):
    label: str
    policy: str
    guarantee: float
    limits: dict[str, int] | None
    reward: Amount = Field(description="On the held-out periods.")
    price: Amount = Field(0, description="How much less than the richest setting that is.")
    richest: bool = False
    current: bool
    recommended: bool
    pool: Config = Field(description="Ready to PUT.")


class Tuning(Result):
    policy: str = Field(description="Of the recommendation.")
    guarantee: float = Field(description="Of the recommendation.")
    limits: dict[str, int] = Field(description="The fixed limits nearest to the recommendation.")
    options: list[TuningOption] = Field(description="The richest first.")
    source: str = Field(description="`upload` or `own`.")
    first_date: date | None = Field(alias="from", description="Of the held-out periods.")
    last_date: date | None = Field(alias="to")
    first_come: Amount = Field(description="On the held-out periods.")
    hindsight: Amount = Field(description="On the held-out periods.")
    min_guarantee: float
    periods: dict[str, int]
    fitted: Rewards
    held_out: Rewards
    guarantees: dict[str, float] = Field(description="Of each policy in `held_out`.")
    helped: bool
    trade_off: list[TradeOffPoint]
    sold_out: SoldOut | None = Field(None, description="With `accepted_only`.")
    notes: list[str]
    pool: Config = Field(description="The recommendation, ready to PUT.")
    version: int = Field(description="The version that was tuned, for If-Match.")
