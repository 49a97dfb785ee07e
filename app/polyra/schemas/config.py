"""A pool's configuration: the body of PUT /admin/pools/{pool}, and the content of a pool file."""

import re
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    Field,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)

from polyra.core import CustomerClass, PriceList
from polyra.planning.plan import MAX_CLASSES, Policy, Units
from polyra.schemas.classes import ClassConfig
from polyra.schemas.dates import LocalDate
from polyra.schemas.fields import Capacity, Flag, Name, Share, Strict
from polyra.schemas.limits import check_limits
from polyra.schemas.problems import field_error
from polyra.schemas.quotas import (
    COUNTED,
    MAX_QUOTAS,
    MAX_ZONES,
    Quota,
    Trimmed,
    first_repeated,
    number_if_exact,
)
from polyra.schemas.references import check_references
from polyra.schemas.schedule import Schedule

MAX_DAYS_AHEAD = 1100
MAX_PERIODS_AHEAD = 200_000
MAX_PERIODS_IN_A_WAIT = 100
WINDOWS_DAYS_AHEAD = 14

# The planner's policies, and those in `policies.OWN_RULES`.
PoolPolicy = Literal[Policy, "forecast"]


class PoolConfig(Strict):
    capacity: Capacity = Field(description="How many places one period can serve.")
    classes: Annotated[list[ClassConfig], Field(min_length=1, max_length=MAX_CLASSES)]
    policy: PoolPolicy = Field("optimal", description="How orders are decided.")
    schedule: Schedule | None = Field(
        None, validate_default=True, description="When periods close by themselves."
    )
    book_ahead: str | None = Field(
        None,
        description=f"Periods dated up to this many days after today can be booked: `0d` to "
        f"`{MAX_DAYS_AHEAD}d`. Default: `{WINDOWS_DAYS_AHEAD}d` for windows, else the open period.",
    )
    limits: dict[Name, Capacity] | None = Field(
        None,
        validate_default=True,
        description="With policy `custom`: the most that each class and all cheaper ones may "
        "take of one period. The dearest class's limit is the capacity.",
    )
    min_guarantee: Share | None = Field(
        None,
        description="With policy `forecast`: the floor to keep, from 0 to 1; cancelled and lapsed "
        "bookings count towards it.",
    )
    floor: Literal["low"] | None = Field(
        None,
        description="With policy `forecast`, in place of `min_guarantee`: `low` keeps the "
        "guarantee of first come, first served, and follows the prices as they change.",
    )
    decide_by: Literal["reward", "value"] | None = Field(
        None,
        description="With policy `forecast`: `value` compares an order's own value, not its "
        "class's reward, with what its places are expected to earn. The default and the low floor "
        "are then at most 0.25.",
    )
    currency: str | None = Field(None, description="An ISO 4217 code, for display only.")
    zones: Annotated[list[Trimmed], Field(max_length=MAX_ZONES)] | None = Field(
        None, description="Where orders go, for quotas that count only some."
    )
    quotas: Annotated[list[Quota], Field(max_length=MAX_QUOTAS)] | None = Field(
        None, description="Limits beside a period's places. An order must fit all that count it."
    )

    @cached_property
    def by_value(self) -> bool:
        return self.decide_by == "value"

    @cached_property
    def quota_list(self) -> tuple[Quota, ...]:
        return tuple(self.quotas or ())

    @cached_property
    def quota_units(self) -> tuple[str, ...]:
        """Those whose amounts an order gives."""
        return (*{each.unit: 0 for each in self.quota_list if each.unit not in COUNTED},)

    @cached_property
    def needs_a_zone(self) -> bool:
        return any(each.zones for each in self.quota_list)

    @cached_property
    def ruled_classes(self) -> Mapping[str, ClassConfig]:
        """Those that are not sold in every period that the pool sells."""
        return {each.name: each for each in self.classes if each.rules}

    @cached_property
    def days_ahead(self) -> int | None:
        """None if only the open period can be booked."""
        return _days_ahead(self.book_ahead, self.schedule)

    @cached_property
    def in_paper_model(self) -> bool:
        """Whether orders take one place, ask for the open period, and wait one period at most."""
        return _in_paper_model(self.classes, self.days_ahead)

    @cached_property
    def planner_policy(self) -> Policy | None:
        """None for a policy that has rules of its own, and no fixed limits."""
        return next((name for name in get_args(Policy) if name == self.policy), None)

    @cached_property
    def prices(self) -> PriceList:
        """Only the paper's policies plan on customers waiting."""
        return _price_list(self.classes, self.in_paper_model and bool(self.planner_policy))

    @cached_property
    def class_named(self) -> Mapping[str, ClassConfig]:
        return {each.name: each for each in self.classes}

    def class_called(self, name: str) -> ClassConfig | None:
        """Names are trimmed now, but one that was stored with a space still answers to both."""
        alike = (each for each in self.classes if each.name.strip() == name.strip())
        return self.class_named.get(name) or next(alike, None)

    @cached_property
    def largest_size(self) -> int:
        return max(each.largest_size for each in self.classes)

    @property
    def bucket_limits(self) -> tuple[int, ...] | None:
        """The custom limits, one per bucket."""
        if self.limits is None:
            return None
        buckets = range(len(self.prices.rewards))
        return tuple(self.limits[self.prices.names_in(bucket)[0]] for bucket in buckets)

    def stored(self) -> dict[str, Any]:
        """The configuration alone, as JSON values, with rewards as exact decimal strings."""
        own = set(PoolConfig.model_fields) - {"classes", "min_guarantee"}
        document = self.model_dump(mode="json", include=own, exclude_none=True, by_alias=True)
        document["classes"] = [each.stored() for each in self.classes]
        if self.min_guarantee is not None:
            document["min_guarantee"] = str(self.min_guarantee)
        return document

    def shown(self) -> dict[str, Any]:
        """As the API gives it: amounts are numbers, unless a float would round them."""
        document = self.stored()
        for each in document["classes"]:
            each["reward"] = number_if_exact(each["reward"])
        for each in document.get("quotas", ()):
            each |= {f: number_if_exact(each[f]) for f in ("capacity", "default") if f in each}
        if "min_guarantee" in document:
            document["min_guarantee"] = number_if_exact(document["min_guarantee"])
        return document

    @field_validator("classes")
    @classmethod
    def _names_differ(cls, classes: list[ClassConfig]) -> list[ClassConfig]:
        if repeated := first_repeated([each.name for each in classes]):
            raise field_error("duplicate_name", f"two classes are named {repeated!r}; rename one")
        return classes

    @field_validator("zones", "quotas")
    @classmethod
    def _each_once(cls, listed: list[Any] | None, info: ValidationInfo) -> list[Any] | None:
        """An empty list is stored as none."""
        if repeated := first_repeated([getattr(each, "name", each) for each in listed or ()]):
            fix = f"two {info.field_name} are named {repeated!r}; rename one"
            raise field_error("duplicate_name", fix)
        return listed or None

    @model_validator(mode="after")
    def _names_its_own(self) -> Self:
        zones = self.zones or ()
        check_references(self.classes, self.quota_list, zones, self.schedule, self.days_ahead)
        return self

    @field_validator("schedule")
    @classmethod
    def _has_days(cls, schedule: Schedule | None, info: ValidationInfo) -> Schedule | None:
        for each in info.data.get("classes", ()):
            if each.patience == "same_day" and not (
                schedule and schedule.periods_a_day <= MAX_PERIODS_IN_A_WAIT
            ):
                raise field_error(
                    "needs_schedule",
                    f'the patience of {each.name!r} is "same_day", which needs a schedule of up to '
                    f"{MAX_PERIODS_IN_A_WAIT} periods a day; give one, or a number of periods",
                )
        return schedule

    @field_validator("book_ahead")
    @classmethod
    def _within_reach(cls, ahead: str | None, info: ValidationInfo) -> str | None:
        if ahead is None or "schedule" not in info.data:
            return ahead
        if not re.fullmatch(r"(0|[1-9][0-9]{0,3})d", ahead) or int(ahead[:-1]) > MAX_DAYS_AHEAD:
            raise ValueError(f'give a number of days from "0d" to "{MAX_DAYS_AHEAD}d"')
        if (schedule := info.data["schedule"]) is None:
            fix = "booking ahead needs dates; add a schedule, or remove book_ahead"
            raise field_error("needs_schedule", fix)
        if (most := MAX_PERIODS_AHEAD // schedule.periods_a_day - 1) < int(ahead[:-1]):
            raise field_error(
                "too_large",
                f'the limit is {MAX_PERIODS_AHEAD:,} periods ahead; give "{most}d" or less, '
                "or make the periods longer",
            )
        return ahead

    @field_validator("limits")
    @classmethod
    def _limits_nest(
        cls, limits: dict[str, int] | None, info: ValidationInfo
    ) -> dict[str, int] | None:
        given = info.data
        if not {"capacity", "classes", "policy", "schedule", "book_ahead"} <= given.keys():
            return limits  # those fields have errors of their own
        if given["policy"] != "custom":
            if limits is not None:
                fix = 'set "policy" to "custom" to use your own limits, or remove them'
                raise field_error("needs_policy", fix)
        elif limits is None:
            raise field_error("missing_limit", 'policy "custom" needs a limit for each class')
        else:
            classes, ahead = given["classes"], _days_ahead(given["book_ahead"], given["schedule"])
            prices = _price_list(classes, _in_paper_model(classes, ahead))
            check_limits(limits, prices, given["capacity"])
        return limits

    @field_validator("min_guarantee")
    @classmethod
    def _has_a_guard(cls, floor: Decimal | None, info: ValidationInfo) -> Decimal | None:
        if floor is not None and info.data.get("policy", "forecast") != "forecast":
            fix = 'set "policy" to "forecast" to choose a floor, or remove it'
            raise field_error("needs_policy", fix)
        return floor

    @field_validator("floor")
    @classmethod
    def _is_the_only_floor(cls, floor: str | None, info: ValidationInfo) -> str | None:
        if floor is not None and info.data.get("policy", "forecast") != "forecast":
            fix = 'set "policy" to "forecast" to choose a floor, or remove it'
            raise field_error("needs_policy", fix)
        if floor is not None and info.data.get("min_guarantee") is not None:
            raise ValueError('give either "floor" or "min_guarantee", not both')
        return floor

    @field_validator("decide_by")
    @classmethod
    def _has_a_forecast(cls, decide_by: str | None, info: ValidationInfo) -> str | None:
        if decide_by == "value" and info.data.get("policy", "forecast") != "forecast":
            fix = 'set "policy" to "forecast" to decide by value, or remove it'
            raise field_error("needs_policy", fix)
        return decide_by

    @field_validator("currency")
    @classmethod
    def _is_a_code(cls, currency: str | None) -> str | None:
        if currency is not None and not re.fullmatch("[A-Z]{3}", currency):
            raise ValueError('give an ISO 4217 code in capitals, such as "GBP" or "EUR"')
        return currency


class PoolChange(PoolConfig):
    effective: Literal["next_period", "now"] | LocalDate = Field(
        "next_period",
        description="When a change to an existing pool applies. With a local date, periods dated "
        "before it keep the old configuration, and the others sell under the new one at once.",
    )
    force: Flag = Field(False, description="Apply it although promises no longer fit; they stand.")

    @property
    def from_date(self) -> date | None:
        return self.effective if isinstance(self.effective, date) else None

    @model_validator(mode="before")
    @classmethod
    def _trim_names(cls, body: Any) -> Any:
        """Here and not in PoolConfig, so that a stored name stays what checkouts know it as."""
        if not isinstance(body, dict):
            return body
        body = _with_trimmed_names(body, "classes")
        if isinstance(schedule := body.get("schedule"), dict):
            body |= {"schedule": _with_trimmed_names(schedule, "windows")}
        if isinstance(limits := body.get("limits"), dict):
            body |= {"limits": {_trimmed(name): limit for name, limit in limits.items()}}
        return body

    @field_validator("effective", mode="wrap")
    @classmethod
    def _one_error(cls, effective: Any, validate: ValidatorFunctionWrapHandler) -> Any:
        try:
            return validate(effective)
        except ValidationError:
            fix = 'give "next_period", "now", or a date from 2000 to 2999 such as "2027-01-04"'
            raise ValueError(fix) from None


class PlanRequest(PoolChange):
    units: Units = Field("whole", description="`fluid` lets part of a customer be accepted.")


def _trimmed(name: Any) -> Any:
    return (name.strip(" \N{NO-BREAK SPACE}") or name) if isinstance(name, str) else name


def _with_trimmed_names(document: dict[str, Any], field: str) -> dict[str, Any]:
    if not isinstance(listed := document.get(field), list):
        return dict(document)
    trimmed = [
        each | {"name": _trimmed(each["name"])}
        if isinstance(each, dict) and "name" in each
        else each
        for each in listed
    ]
    return document | {field: trimmed}


def _days_ahead(book_ahead: str | None, schedule: Schedule | None) -> int | None:
    if book_ahead is not None:
        return int(book_ahead[:-1])
    return WINDOWS_DAYS_AHEAD if schedule and schedule.windows else None


def _in_paper_model(classes: list[ClassConfig], days_ahead: int | None) -> bool:
    simple = (each.largest_size == 1 and each.waits in (0, 1) for each in classes)
    return days_ahead is None and all(simple)


def _price_list(classes: list[ClassConfig], plans_on_waiting: bool) -> PriceList:
    return PriceList.of(
        CustomerClass(each.name, each.reward, plans_on_waiting and each.waits == 1)
        for each in classes
    )
