"""What an operator does from a shell, straight on the database in POLYRA_DATABASE_URL."""

import json
from enum import StrEnum
from typing import Annotated, Any

import typer

tenant = typer.Typer(help="Create and list tenants.", no_args_is_help=True)
key = typer.Typer(help="Create a tenant's keys.", no_args_is_help=True)
operator_key = typer.Typer(help="Replace a lost operator key.", no_args_is_help=True)


class Role(StrEnum):
    booking = "booking"
    dispatch = "dispatch"
    viewer = "viewer"
    admin = "admin"


def migrate() -> None:
    """Bring the database's schema up to date. `serve` does this too."""
    from polyra.cli.database import open_database
    from polyra.storage.migrate import migrate as upgrade

    with open_database(migrated=False) as database:
        typer.echo(f"The database is at revision {upgrade(database)}.")


def verify() -> None:
    """Recompute every pool's counts from its bookings; exit 1 on any difference."""
    from polyra.cli.database import open_database
    from polyra.storage.migrate import require_current
    from polyra.storage.verify import verify as recount

    with open_database(migrated=False) as database:
        require_current(database)
        found = recount(database)
    for (tenant_id, pool), differences in found.items():
        for difference in differences:
            typer.echo(f"tenant {tenant_id}, pool {pool!r}: {difference}")
    total = sum(map(len, found.values()))
    typer.echo(f"Pools checked: {len(found)}. Differences: {total}.")
    raise typer.Exit(1 if total else 0)


@tenant.command("create")
def create_tenant(name: str) -> None:
    """Create a tenant, and show its first admin key once."""
    from polyra.cli.database import open_database
    from polyra.storage import tenants

    _check_name("NAME", name)
    with open_database() as database:
        _show(tenants.create_tenant(database, name).model_dump(mode="json"))


@tenant.command("list")
def list_tenants() -> None:
    """List every tenant, with its id."""
    from polyra.cli.database import open_database
    from polyra.storage import tenants

    with open_database() as database:
        _show(tenants.list_tenants(database, "", 10**9).model_dump(mode="json")["tenants"])


@key.command("create")
def create_key(
    tenant_id: Annotated[str, typer.Option("--tenant", help="The tenant's id.")],
    role: Annotated[Role, typer.Option(help="What the key may do.")],
    label: Annotated[str | None, typer.Option(help="What the key is for.")] = None,
) -> None:
    """Make a key, and show it once. This also replaces a lost admin key."""
    from polyra.cli.database import open_database
    from polyra.storage import tenants

    _check_name("--tenant", tenant_id)
    if label is not None:
        _check_name("--label", label)
    with open_database() as database:
        _show(tenants.create_key(database, tenant_id, role.value, label).model_dump(mode="json"))


@operator_key.command("reset")
def reset_operator_key() -> None:
    """Make a new operator key, and show it once. The old one is dead within 5 seconds."""
    from polyra.cli.database import open_database
    from polyra.errors import invalid
    from polyra.runtime.settings import load_settings
    from polyra.storage.tenants import make_operator_key

    if load_settings().operator_key:
        raise invalid("POLYRA_OPERATOR_KEY", "this setting is the key; change it, and restart")
    with open_database() as database:
        _show({"operator_key": make_operator_key(database, replace=True)})


def _check_name(argument: str, name: str) -> None:
    from pydantic import TypeAdapter, ValidationError

    from polyra.schemas.fields import Name, explain

    try:
        TypeAdapter(Name).validate_python(name)
    except ValidationError as error:
        raise explain(each | {"loc": (argument,)} for each in map(dict, error.errors())) from None


def _show(document: Any) -> None:
    typer.echo(json.dumps(document, indent=2))
