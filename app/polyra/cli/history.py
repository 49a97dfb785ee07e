"""`polyra history`: teach a running service's forecast from a log of past orders."""

import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from polyra.cli.log_options import LOGS, with_log_options
from polyra.cli.service import LOCAL_URL, ServiceUrl, admin_client
from polyra.errors import Problem
from polyra.schemas.history import UploadedHistory, UploadOptions
from polyra.schemas.log_options import MAX_LOG_BYTES, LogOptions, as_flags

if TYPE_CHECKING:
    from polyra.client import Client

history = typer.Typer(
    help="Teach a pool's forecast from past orders, with the admin key in POLYRA_KEY.",
    no_args_is_help=True,
)
PoolName = Annotated[str, typer.Option(metavar="NAME", help="A pool of the running service.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the answer as JSON.")]
AcceptedOnly = Annotated[
    bool,
    typer.Option(
        "--accepted-only",
        "--hide-rejected",
        help=UploadOptions.model_fields["accepted_only"].description,
    ),
]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Read the log, but store nothing.")]
Yes = Annotated[bool, typer.Option("--yes", help="At a terminal, replace an upload unasked.")]


@history.command()
@with_log_options
def upload(
    logs: Annotated[list[Path], LOGS],
    options: LogOptions,
    pool: PoolName = "default",
    url: ServiceUrl = LOCAL_URL,
    accepted_only: AcceptedOnly = False,
    dry_run: DryRun = False,
    yes: Yes = False,
    as_json: AsJson = False,
) -> None:
    """Upload a log, in place of any earlier one. Only counts are kept, and nobody is booked."""
    from polyra.cli.log_advice import check_flags
    from polyra.logfiles.files import as_one_file
    from polyra.schemas.config import PoolConfig

    with admin_client(url) as client:
        found, earlier = client.pool(pool), _earlier(client, pool)
    check_flags(logs, PoolConfig.model_validate((found.pending or found).config), options)
    content = as_one_file(logs, MAX_LOG_BYTES)

    def send(dry_run: bool) -> UploadedHistory:
        sent = UploadOptions(**options.model_dump(), accepted_only=accepted_only, dry_run=dry_run)
        with sending(url, logs, content) as client:
            return client.upload_history(content, sent, pool=pool)

    # A script has nobody to ask, and goes on as it always has.
    if earlier and not (yes or dry_run or as_json) and sys.stdin.isatty() and sys.stdout.isatty():
        question = f"Replace {_orders(earlier)} with {_orders(send(dry_run=True))}?"
        if not typer.confirm(question):
            typer.echo("The earlier upload was kept.")
            raise typer.Exit(1)
    _print(pool, send(dry_run), as_json, dry_run)
    if earlier and not as_json:
        typer.echo(f"It {'would replace' if dry_run else 'replaced'} {_orders(earlier)}.")


@history.command()
def show(pool: PoolName = "default", url: ServiceUrl = LOCAL_URL, as_json: AsJson = False) -> None:
    """Show what the last upload held."""
    with admin_client(url) as client:
        _print(pool, client.history(pool=pool), as_json)


@history.command()
def delete(pool: PoolName = "default", url: ServiceUrl = LOCAL_URL) -> None:
    """Forget the upload. The pool goes on learning from its own bookings."""
    with admin_client(url) as client:
        client.delete_history(pool=pool)
    typer.echo(f"Pool {pool!r} now has no uploaded log.")


@contextmanager
def sending(url: str, logs: Sequence[Path], content: bytes) -> Iterator["Client"]:
    """It shows that a log is on its way, and words a refusal for a shell."""
    from rich.console import Console

    doing = f"Sending {len(content):,} bytes for the service to read"
    try:
        with admin_client(url) as client, Console(stderr=True).status(doing):
            yield client
    except Problem as problem:
        source = str(logs[0]) if len(logs) == 1 else "the upload"
        raise Problem(problem.code, _for_a_shell(problem.detail, source)) from None


def _earlier(client: "Client", pool: str) -> UploadedHistory | None:
    from polyra.client import Refused

    try:
        return client.history(pool=pool)
    except Refused as refusal:
        if refusal.code != "history_not_found":
            raise
        return None


def _orders(log: UploadedHistory) -> str:
    count = log.arrivals if log.learned_orders is None else log.learned_orders
    return f"{count:,} order{'s' * (count != 1)} ({log.start} to {log.end})"


def _for_a_shell(detail: str, source: str) -> str:
    """The service calls the file `body`, and its flags parameters."""
    return as_flags(re.sub(r"^body(?=:)|(?<=: )body(?= has )", lambda _: source, detail))


def _print(pool: str, uploaded: UploadedHistory, as_json: bool, dry_run: bool = False) -> None:
    if as_json:
        typer.echo(uploaded.model_dump_json(by_alias=True, indent=2))
        return
    log = f"a log from {uploaded.start} to {uploaded.end}"
    state = f"would have {log}" if dry_run else f"has {log}, uploaded on {uploaded.uploaded_at:%F}"
    counts = f"Orders: {uploaded.arrivals:,}. Periods: {uploaded.periods:,}."
    typer.echo(f"Pool {pool!r} {state}. {counts}")
    for note in uploaded.notes:
        typer.echo(f"Note: {as_flags(note).replace('`accepted_only`', '--accepted-only')}")
