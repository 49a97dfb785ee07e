"""`polyra apply`: give a running service a pool file."""

from pathlib import Path
from typing import Annotated

import typer

from polyra.cli.service import LOCAL_URL, ServiceUrl, admin_client
from polyra.errors import invalid


def apply(
    file: Annotated[Path, typer.Argument(metavar="POOL.json", help="The pool file.")],
    pool: Annotated[str, typer.Option(help="The pool to create or change.")] = "default",
    url: ServiceUrl = LOCAL_URL,
    now: Annotated[
        bool, typer.Option("--now", help="Change the open period, not only those after it.")
    ] = False,
    force: Annotated[
        bool, typer.Option("--force", help="Allow a capacity below what is already promised.")
    ] = False,
) -> None:
    """Create or change a pool on a running service, with the admin key in POLYRA_KEY."""
    from polyra.cli.plan import guarantees_in_words
    from polyra.cli.pool_file import read_pool_file

    request = read_pool_file(file)
    if request.units != "whole":
        raise invalid(str(file), 'a pool books whole customers; remove "units"')
    now, force = now or request.effective == "now", force or request.force
    day = None if now else request.from_date
    with admin_client(url) as client:
        applied = client.put_pool(request.stored(), pool=pool, now=now, from_date=day, force=force)

    if (change := applied.pending) and change.from_date:
        when = f"applies to periods dated {change.from_date} or later"
    elif change:
        when = f"starts with period {change.from_period}; add --now to change the open period too"
    else:
        when = f"is in force in period {applied.period}"
    typer.echo(f"Pool {applied.name!r}: version {applied.version} {when}.")
    if kept := applied.cutoffs_kept:
        first = f"{kept[0].date} {kept[0].name}"
        typer.echo(f"Note: {len(kept)} periods do not take their new cut-off, from {first} on.")
    plan = (change or applied).plan
    quotas = (change or applied).config.get("quotas")
    typer.echo(guarantees_in_words(plan.model_dump(), under_quotas=bool(quotas)))
    for note in plan.notes:
        typer.echo(f"Note: {note}")
