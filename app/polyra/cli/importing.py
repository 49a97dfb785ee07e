"""`polyra import`: book a shop's orders that are still to come."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from polyra.cli.history import AsJson, DryRun, PoolName, sending
from polyra.cli.log_options import LOGS, with_log_options
from polyra.cli.service import LOCAL_URL, ServiceUrl, admin_client
from polyra.errors import invalid
from polyra.schemas.imports import Imported, ImportOptions
from polyra.schemas.log_options import MAX_LOG_BYTES, LogOptions, as_flags

_LEFT_SHOWN = 20


@with_log_options
def import_orders(
    logs: Annotated[list[Path], LOGS],
    options: LogOptions,
    pool: PoolName = "default",
    url: ServiceUrl = LOCAL_URL,
    dry_run: DryRun = False,
    yes: Annotated[bool, typer.Option("--yes", help="Book them without asking.")] = False,
    as_json: AsJson = False,
) -> None:
    """Book a log's orders that are still to come, whatever the policy says. Safe to run again.

    It needs a dispatch or admin key in POLYRA_KEY, and exits with 1 if any could not be booked.
    """
    from polyra.cli.log_advice import check_flags
    from polyra.logfiles.files import as_one_file
    from polyra.schemas.config import PoolConfig

    with admin_client(url) as client:
        found = client.pool(pool)
    config = PoolConfig.model_validate((found.pending or found).config)
    check_flags(logs, config, options, for_import=True)
    content = as_one_file(logs, MAX_LOG_BYTES)

    def send(dry_run: bool) -> Imported:
        sent = ImportOptions(**options.model_dump(), dry_run=dry_run)
        with sending(url, logs, content) as client:
            return client.import_orders(content, sent, pool=pool)

    result = send(dry_run=True)
    goes_on = result.booked and not dry_run
    if not (as_json and (yes or not goes_on)):
        typer.echo("\n".join(_in_words(result, pool)), err=as_json)
    if goes_on:
        if not (yes or sys.stdin.isatty()):
            raise invalid("--yes", "nothing was booked; give it to go ahead without being asked")
        if not (yes or typer.confirm("Book them?", err=True)):
            typer.echo("Nothing was booked.", err=True)
            raise typer.Exit(1)
        planned, result = result, send(dry_run=False)
        if not as_json:
            is_as_said = result.model_copy(update={"dry_run": True}) == planned
            said = [f"Booked {_orders(result.booked)}."] if is_as_said else _in_words(result, pool)
            typer.echo("\n".join(said))
    if as_json:
        typer.echo(result.model_dump_json(by_alias=True, indent=2))
    if result.left_count:
        raise typer.Exit(1)


def _in_words(result: Imported, pool: str) -> Iterator[str]:
    dates = f", for {result.start} to {result.end}" if result.start else ""
    done = "To book" if result.dry_run else "Booked"
    yield f"{done} in pool {pool!r}: {_orders(result.booked)}{dates}."
    counted = {
        "Of those, with no room, and served all the same": result.overbooked,
        "Skipped, as the pool has accepted them before": result.already_accepted,
        "Skipped, as their time has passed": result.past,
        "Skipped, as they were cancelled": result.cancelled,
        "Rows that could not be read": result.skipped_rows,
        "Still to come, but cannot be booked": result.left_count,
    }
    yield from (f"{what}: {count:,}." for what, count in counted.items() if count)
    yield from (f"  {each.reference!r}: {each.reason}" for each in result.left[:_LEFT_SHOWN])
    if result.left_count > _LEFT_SHOWN:
        yield f"  For {len(result.left):,} of them, give --json."
    yield from (f"Note: {as_flags(note)}" for note in result.notes)


def _orders(count: int) -> str:
    return f"{count:,} order{'s' * (count != 1)}"
