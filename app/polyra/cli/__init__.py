"""The `polyra` command. Commands import what they need when run, so that --help is quick."""

import sys
from collections.abc import Callable
from typing import Annotated

import typer

from polyra import __version__
from polyra.cli import (
    apply,
    demo,
    history,
    importing,
    operate,
    plan,
    replay,
    sample,
    serve,
    study,
    tune,
)
from polyra.errors import Problem

app = typer.Typer(
    help="Accept or reject customers live, with a proven floor on each period's reward.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

command: Callable[..., None]
for command in (serve.serve, demo.demo, operate.migrate, operate.verify):
    app.command(rich_help_panel="Run the service")(command)
for command in (plan.plan, replay.replay, tune.tune, sample.sample, study.study):
    app.command(rich_help_panel="Choose limits")(command)
app.command(rich_help_panel="Set up")(apply.apply)
app.command("import", rich_help_panel="Set up")(importing.import_orders)
app.add_typer(history.history, name="history", rich_help_panel="Set up")
app.add_typer(operate.tenant, name="tenant", rich_help_panel="Set up")
app.add_typer(operate.key, name="key", rich_help_panel="Set up")
app.add_typer(operate.operator_key, name="operator-key", rich_help_panel="Set up")


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"polyra {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Options that come before any command."""


def main() -> None:
    try:
        app()
    except Problem as problem:
        typer.echo(f"polyra: {problem.detail}", err=True)
        sys.exit(2)
