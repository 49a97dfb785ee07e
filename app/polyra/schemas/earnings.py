"""What a pool earned, beside what a counter, the forecast and hindsight would have."""

import datetime

from pydantic import Field

from polyra.schemas.base import Amount, Result


class Earned(Result):
    reward: Amount = Field(description="Of the bookings served.")
    first_come: Amount = Field(description="What a plain counter would have made of the requests.")
    first_come_waiting: Amount = Field(
        description="The same, if it seated those who can wait later when their period is full."
    )
    gain: Amount = Field(description="Over the counter that earned more on all the days together.")
    forecast: Amount | None = Field(
        None,
        description="What the forecast at the low floor would have earned. Null if it already "
        "decided every request, or they are too many.",
    )
    hindsight: Amount = Field(description="The most, with the future known and orders split.")


class EarningsDay(Earned):
    date: datetime.date = Field(description="For periods closed by hand, the UTC day of that.")


class Earnings(Earned):
    currency: str | None = Field(description="As it was on these days.")
    followed: bool = Field(description="Some of the requests were `decided` elsewhere.")
    days: list[EarningsDay]
    notes: list[str]
