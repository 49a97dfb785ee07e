"""`polyra serve`."""

import errno
import os
import socket
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from typing import Annotated

import typer

from polyra.errors import invalid
from polyra.runtime import metrics_folder

Host = Annotated[str, typer.Option(help="The address to listen on.")]
Port = Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")]


def serve(
    host: Host = "127.0.0.1",
    port: Port = 8000,
    workers: Annotated[int, typer.Option(min=1, max=256, help="Server processes.")] = 1,
) -> None:
    """Migrate the database, then run the service."""
    check_port(host, port)
    metrics_folder.shared_folder()
    if key := prepare_database():
        typer.echo(f"Operator key, shown only this once: {key}")
    run_server("polyra.api.app:create_worker", host, port, workers)


def prepare_database() -> str | None:
    """Migrates it. Returns the operator key, if one had to be made."""
    from polyra.cli.database import open_database
    from polyra.runtime.settings import load_settings
    from polyra.storage.tenants import make_operator_key

    with open_database() as database:
        return None if load_settings().operator_key else make_operator_key(database, replace=False)


def run_server(
    factory: str | Callable[[], object], host: str, port: int, workers: int = 1, quiet: bool = False
) -> None:
    import uvicorn

    from polyra.runtime.http_protocol import UpgradeIgnoringProtocol
    from polyra.runtime.json_logs import LOG_CONFIG
    from polyra.runtime.settings import load_settings

    with ExitStack() as cleanup:
        if workers > 1 and not metrics_folder.shared_folder():
            folder = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="polyra-metrics-"))
            os.environ[metrics_folder.VARIABLE] = folder
        uvicorn.run(
            factory,
            factory=True,
            host=host,
            port=port,
            workers=workers,
            log_config=LOG_CONFIG,
            log_level="warning" if quiet else None,
            access_log=False,
            server_header=False,
            ws="none",
            http=UpgradeIgnoringProtocol,
            timeout_keep_alive=load_settings().keep_alive_seconds,
            timeout_graceful_shutdown=40,
        )


def check_port(host: str, port: int) -> None:
    """Before anything is made, or a key shown, for a server that could not start."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            fix = f"{port} is in use; stop what is using it, or choose another port"
            raise invalid("--port", fix) from None
        raise invalid("--host and --port", f"cannot listen on {host}:{port} ({error})") from None
