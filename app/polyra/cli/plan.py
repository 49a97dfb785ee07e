"""`polyra plan`: the limits and guarantee that a pool file would get."""

import json
from decimal import ROUND_CEILING
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from rich.console import Console

    from polyra.schemas.classes import ClassConfig
    from polyra.schemas.config import PoolConfig


def plan(
    pool: Annotated[
        Path, typer.Argument(metavar="POOL.json", help="The body of PUT /admin/pools/{pool}.")
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print the plan as JSON.")] = False,
) -> None:
    """Show the limits and the guarantee that a pool would get. Stores nothing."""
    from polyra.cli.evidence_output import plain_console
    from polyra.cli.pool_file import read_pool_file
    from polyra.policies.preview import preview

    request = read_pool_file(pool)
    document = preview(request)
    if as_json:
        typer.echo(json.dumps(document, indent=2))
        return

    console = plain_console()
    console.print(f"Policy {request.policy}, capacity {request.capacity:,}, {request.units} units")
    _print_classes(console, request, document["limits"])
    if document["limits"]:
        console.print("\nA limit counts its class and all cheaper ones.")
    elif document["polytope"]:
        console.print("\nA customer is accepted while all of these hold:")
        for constraint in document["polytope"]:
            console.print(f"  {_inequality(constraint)}")
    console.print(f"\n{guarantees_in_words(document, under_quotas=bool(request.quotas))}")
    for note in document["notes"]:
        console.print(f"\nNote: {note}")


def _print_classes(
    console: "Console", config: "PoolConfig", limits: dict[str, float] | None
) -> None:
    from polyra.cli.evidence_output import print_table

    classes = [config.class_named[each.name] for each in config.prices.classes]
    columns = {
        "Class": [each.name for each in classes],
        "Reward": [f"{each.reward:,f}" for each in classes],
        "Can wait": [_patience(each) for each in classes],
    }
    if config.largest_size > 1:
        columns["Largest order"] = [f"{each.largest_size:,}" for each in classes]
    if limits:
        columns["Limit"] = [_amount(limits[each.name]) for each in classes]
    print_table(console, list(columns), list(zip(*columns.values(), strict=True)))


def _patience(each: "ClassConfig") -> str:
    return {0: "no", 1: "yes", "same_day": "same day"}.get(each.waits, f"{each.waits} periods")


def _inequality(constraint: dict[str, Any]) -> str:
    terms = [
        f"{name} {row}" if weight == 1 else f"{_amount(weight)} × {name} {row}"
        for row in ("due", "waiting")
        for name, weight in constraint[row].items()
    ]
    return f"{' + '.join(terms)} ≤ {_amount(constraint['bound'])}"


def guarantees_in_words(document: dict[str, Any], *, under_quotas: bool) -> str:
    from polyra.planning import rounded_percent

    if under_quotas:  # the plan's figures are then 0, or those of the pool without its quotas
        return "With quotas, the pool as a whole has no proven floor. Every promise is still kept."
    own = rounded_percent(document["guarantee"])
    first_come = rounded_percent(document["first_come_guarantee"])
    bound = rounded_percent(document["upper_bound"], ROUND_CEILING)
    best = document.get("best_guarantee")
    highest = "" if best is None else f"The highest min_guarantee is {rounded_percent(best)}. "
    return (
        f"Whatever arrives, every period earns at least {own} of what its best arrivals would "
        f"have paid, counting cancelled and lapsed bookings as earned. {highest}"
        f"First come, first served guarantees {first_come}, and no rule can guarantee more than "
        f"{bound}."
    )


def _amount(amount: float) -> str:
    return f"{amount:,}" if isinstance(amount, int) else f"{amount:,.3f}"
