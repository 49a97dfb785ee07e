"""A pool as its admin sees it. What they send is in `config`."""

import datetime
from typing import Annotated, Any

from pydantic import Field, GetPydanticSchema

from polyra.planning.plan import Units
from polyra.schemas.base import Amount, Number, Result, Time, one_of
from polyra.schemas.config import PoolConfig, PoolPolicy
from polyra.schemas.dates import GuaranteeChange

Effective = Annotated[str, Field(description="`now`, `next_period`, or a local date.")]
# A PoolConfig as a plain dict, so that it can be edited and put back, newer fields and all.
Config = Annotated[
    dict[str, Any],
    GetPydanticSchema(
        get_pydantic_json_schema=lambda _, describe: describe(PoolConfig.__pydantic_core_schema__)
    ),
]


class Constraint(Result):
    due: dict[str, Amount]
    waiting: dict[str, Amount]
    bound: Amount


class Plan(Result):
    policy: Annotated[str, one_of(PoolPolicy)]
    units: Annotated[str, one_of(Units)]
    guarantee: float = Field(
        description="Each period earns at least this share of its benchmark, counting cancelled "
        "and lapsed bookings as earned."
    )
    upper_bound: float = Field(description="No deterministic rule can guarantee more.")
    first_come_guarantee: float
    best_guarantee: float | None = Field(
        None, description="With policy `forecast`: the highest `min_guarantee` that can be kept."
    )
    limits: dict[str, Number] | None = Field(description="Null when the polytope is not nested.")
    polytope: list[Constraint]
    notes: list[str]


class FirstPeriod(Result):
    id: str
    date: datetime.date | None
    name: str | None
    starts_at: Time | None
    closes_at: Time | None


class _Version(Result):
    version: int
    from_period: int = Field(description="For a change from a date, the number that is expected.")
    from_date: datetime.date | None = Field(None, description="If `effective` was a date.")
    config: Config
    plan: Plan


class PendingChange(_Version):
    first_period: FirstPeriod | None = Field(None, description="The first that it applies to.")


class Bucket(Result):
    classes: list[str] = Field(description="Classes of equal reward and patience share places.")
    reward: Amount
    flexible: bool
    limit: int | None
    due: int
    waiting: int
    remaining: int


class OpenPeriod(Result):
    period_id: str | None = None
    date: datetime.date | None = None
    name: str | None = None
    taken: int = 0
    as_of: Time
    capacity: int
    closes_at: Time | None
    next_capacity: int
    next_closes_at: Time | None
    guarantee: float | None
    guarantee_note: str | None
    accepted: dict[str, int]
    rejected: dict[str, int]
    buckets: list[Bucket]


class Pool(Result):
    name: str
    period: int
    version: int = Field(description="The newest version, pending or not. It is also the ETag.")
    active_version: int
    archived: bool
    config: Config
    plan: Plan
    pending: PendingChange | None
    open_period: OpenPeriod
    guarantee_changes: list[GuaranteeChange] = Field([], description="In the answer to a PUT.")
    cutoffs_kept: list[FirstPeriod] = Field(
        [],
        description="In the answer to a PUT: periods that do not take their new cut-off, since it "
        "has passed or is later than their bookings were promised.",
    )


class PoolPage(Result):
    pools: list[Pool]
    next: str | None


class PoolVersion(_Version):
    key_id: str
    created_at: Time
    effective: Effective
    forced: bool


class VersionPage(Result):
    versions: list[PoolVersion]
    next: int | None
