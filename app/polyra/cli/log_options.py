"""The flags that every command which reads a log shares: one for each field of LogOptions."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic import ValidationError

from polyra.errors import invalid
from polyra.schemas.log_options import DateOrder, DecimalMark, LogOptions, flag_of

LOGS = typer.Argument(metavar="LOG", help="Booking logs: CSV, TSV or xlsx, also in .gz or .zip.")
_Logs = Annotated[list[Path], LOGS]
_PoolFile = Annotated[
    Path | None, typer.Option(metavar="POOL.json", help="The body of PUT /admin/pools/{pool}.")
]
_TYPES = {"date_order": DateOrder | None, "decimal_mark": DecimalMark | None, "year": int | None}
_METAVARS = {
    "where": "COLUMN=VALUE",
    "cancelled_if": "COLUMN=VALUE",
    "map": "VALUE=CLASS",
    "band": "CLASS=PRICE",
    "uses_column": "UNIT=COLUMN",
    "year": "YEAR",
    "period": "LENGTH",
    "timezone": "ZONE",
    "log_timezone": "ZONE",
}


@dataclass(frozen=True)
class LogFlags:
    logs: list[Path]
    pool: Path
    options: LogOptions


def with_log_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer a flag for each field of LogOptions, in place of the parameter `options`."""
    own = [p for p in inspect.signature(command).parameters.values() if p.name != "options"]

    @wraps(command)
    def run(**values: Any) -> None:
        given = {name: values.pop(name) for name in LogOptions.model_fields}
        command(options=_checked(given), **values)

    return _taking(run, [*own, *_flags()])


def with_log_flags(command: Callable[..., None]) -> Callable[..., None]:
    """The same, with the logs and a pool file, in place of the command's first parameter."""

    def shared(logs: _Logs, options: LogOptions, pool: _PoolFile = None, **values: Any) -> None:
        if pool is None:
            from polyra.cli.log_advice import too_few_flags

            raise too_few_flags(invalid("--pool", "give a pool file"), logs, None, options)
        command(LogFlags(logs, pool, options), **values)

    *first, _ = inspect.signature(shared).parameters.values()
    _, *own = inspect.signature(command).parameters.values()
    return with_log_options(_taking(wraps(command)(shared), [*first, *own]))


def _flags() -> Iterator[inspect.Parameter]:
    for name, field in LogOptions.model_fields.items():
        is_column, is_switch = name.endswith("_column"), field.default is False
        text = list[str] | None if field.default == [] else str | None
        option = typer.Option(
            flag_of(name),
            help=field.description,
            metavar=_METAVARS.get(name, "COLUMN" if is_column else None),
            rich_help_panel="The log's columns" if is_column else "The log's rows and form",
        )
        yield inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=False if is_switch else None,
            annotation=Annotated[bool if is_switch else _TYPES.get(name, text), option],
        )


def _checked(given: dict[str, Any]) -> LogOptions:
    try:
        return LogOptions(**{name: value for name, value in given.items() if value is not None})
    except ValidationError as error:
        first = error.errors()[0]
        fix = first["msg"].removeprefix("Value error, ")
        raise invalid(flag_of(str(first["loc"][0])), fix) from None


def _taking(run: Callable[..., None], parameters: list[inspect.Parameter]) -> Callable[..., None]:
    listed = [each.replace(kind=each.KEYWORD_ONLY) for each in parameters]
    run.__signature__ = inspect.Signature(listed)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in listed}
    return run
