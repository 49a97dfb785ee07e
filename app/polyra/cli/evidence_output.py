"""What the analysis commands show and write: progress, tables, notes and files."""

import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from rich import box
from rich.console import Console
from rich.progress import BarColumn, TaskProgressColumn, TextColumn
from rich.progress import Progress as Bar
from rich.table import Column, Table

from polyra.cli.log_options import LogFlags
from polyra.errors import invalid
from polyra.runtime.progress import Progress

SECONDS_BETWEEN_LINES = 2.0


def plain_console() -> Console:
    # Class names are the user's text, and may look like markup.
    return Console(markup=False, emoji=False, highlight=False)


@contextmanager
def progress_on_stderr() -> Iterator[Progress]:
    """A bar on a terminal; elsewhere a line now and then, so that quick runs print none."""
    if sys.stderr.isatty():
        columns = (TextColumn("{task.description}"), BarColumn(), TaskProgressColumn())
        with Bar(*columns, console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task("Reading the log", total=1)
            yield lambda stage, done: bar.update(task, description=stage, completed=done)
        return
    last_line = time.monotonic()

    def line(stage: str, done: float) -> None:
        nonlocal last_line
        if time.monotonic() - last_line >= SECONDS_BETWEEN_LINES:
            last_line = time.monotonic()
            print(f"{stage}: {done:.0%}", file=sys.stderr)

    yield line


def print_table(console: Console, heads: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    first, *figures = heads
    table = Table(
        Column(first, overflow="fold"),
        *(Column(head, justify="right", overflow="fold") for head in figures),
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
        collapse_padding=True,
    )
    for row in rows:
        table.add_row(*row)
    console.print()
    console.print(table)


def print_notes(console: Console, warning: str | None, notes: Iterable[str]) -> None:
    console.print(f"\nWarning: {warning}" if warning else "")
    for note in notes:
        console.print(f"Note: {note}")


def check_output(flag: str, path: Path | None, flags: LogFlags) -> None:
    """Refuse a bad destination before the long work, not after it."""
    if path is None:
        return
    if path.is_dir() or not path.parent.is_dir():
        raise invalid(flag, f"give a file in a folder that exists, which {path} is not")
    if path.exists() and any(
        each.exists() and path.samefile(each) for each in (*flags.logs, flags.pool)
    ):
        raise invalid(flag, f"{path} is an input of this run; choose another name")


def write_output(flag: str, path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise invalid(flag, f"cannot write {path} ({error.strerror})") from None
    print(f"Wrote {path}", file=sys.stderr)
