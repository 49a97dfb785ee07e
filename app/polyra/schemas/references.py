"""The zones, windows and classes that quotas and a class's rules name must be the pool's own."""

from collections.abc import Iterator, Sequence

from pydantic import ValidationError
from pydantic_core import InitErrorDetails

from polyra.schemas.classes import ClassConfig
from polyra.schemas.problems import field_error
from polyra.schemas.quotas import Quota
from polyra.schemas.schedule import Schedule

Fault = tuple[tuple[str | int, ...], str, str]  # a field, a code and the fix


def check_references(
    classes: Sequence[ClassConfig],
    quotas: Sequence[Quota],
    zones: Sequence[str],
    schedule: Schedule | None,
    days_ahead: int | None,
) -> None:
    windows = [*{each.name: 0 for each in (schedule and schedule.windows) or ()}]
    faults: list[Fault] = []
    for n, own in enumerate(classes):
        faults += _unknown(("classes", n, "windows"), own.windows, windows, "window")
        faults += _out_of_reach(n, own, days_ahead)
    names = [each.name for each in classes]
    for n, quota in enumerate(quotas):
        faults += _unknown(("quotas", n, "windows"), quota.windows, windows, "window")
        faults += _unknown(("quotas", n, "zones"), quota.zones, zones, "zone")
        faults += _unknown(("quotas", n, "classes"), quota.classes, names, "class")
        if quota.per == "date" and schedule is None:
            fix = 'a pool has dates only with a schedule; add one, or give "period"'
            faults.append((("quotas", n, "per"), "needs_schedule", fix))
    if faults:
        errors = [
            InitErrorDetails(type=field_error(code, fix), loc=field, input=None)
            for field, code, fix in faults
        ]
        raise ValidationError.from_exception_data("PoolConfig", errors)


def _unknown(
    field: tuple[str | int, ...], named: Sequence[str] | None, known: Sequence[str], kind: str
) -> Iterator[Fault]:
    if unknown := [name for name in named or () if name not in known]:
        fix = f"use one of {', '.join(known)}" if known else "add it to the pool first"
        yield field, f"unknown_{kind}", f"the pool has no {kind} named {unknown[0]!r}; {fix}"


def _out_of_reach(n: int, own: ClassConfig, days_ahead: int | None) -> Iterator[Fault]:
    if days_ahead is None:
        fix = "this pool sells only its open period; give it a book_ahead, or remove this"
        for rule in ("notice", "book_ahead"):
            if getattr(own, rule):
                yield ("classes", n, rule), "needs_book_ahead", fix
    elif (own.days_ahead or 0) > days_ahead:
        fix = f'the pool itself books {days_ahead} days ahead; give "{days_ahead}d" or less'
        yield ("classes", n, "book_ahead"), "too_large", fix
