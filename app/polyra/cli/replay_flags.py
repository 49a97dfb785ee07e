"""The flags that `replay` and `tune` share, beyond those that say how to read a log."""

from pathlib import Path
from typing import Annotated

import typer

DatesFile = Annotated[
    Path | None,
    typer.Option(metavar="FILE.json", help="Single dates with their own capacity, or closed."),
]
HideRejected = Annotated[
    bool,
    typer.Option(
        "--hide-rejected",
        help="Policies learn only of orders they accept, as if the checkout hid full windows.",
    ),
]
AcceptedOnly = Annotated[
    bool,
    typer.Option(
        "--accepted-only",
        help="The log is a counter's, so estimate the orders that it turned away, and the gain.",
    ),
]
Full = Annotated[
    bool, typer.Option("--full", help="Run the forecast over all of a very long log. Slow.")
]
