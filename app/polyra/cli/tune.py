"""`polyra tune`: the richest policy and setting that keep a guarantee, on a booking log."""

import json
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any

import typer

from polyra.cli.log_options import LogFlags, with_log_flags
from polyra.cli.replay_flags import AcceptedOnly, DatesFile, Full, HideRejected
from polyra.errors import invalid

_PLOT_FORMATS = (".png", ".svg", ".pdf")


@with_log_flags
def tune(
    flags: LogFlags,
    min_guarantee: Annotated[
        float | None,
        typer.Option(
            help="The least guarantee to keep, such as 0.5; cancelled and lapsed bookings count "
            "towards it. Default: the richest setting, whatever its floor."
        ),
    ] = None,
    fixed_only: Annotated[
        bool, typer.Option("--fixed-only", help="Compare fixed limits alone, with no forecast.")
    ] = False,
    dates: DatesFile = None,
    hide_rejected: HideRejected = False,
    accepted_only: AcceptedOnly = False,
    full: Full = False,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE.json", help="Write the pool as recommended.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE.png", help="Draw the trade-off.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the results as JSON.")] = False,
) -> None:
    """Find the policy and setting that earn most on a booking log, and keep a guarantee."""
    from polyra.analysis.sold_out import MissingOrders, counters_log_warning, estimate_gain
    from polyra.analysis.tune import add_estimate, tune_log
    from polyra.analysis.tuning.proposal import pool_to_tune
    from polyra.cli.evidence_output import check_output, progress_on_stderr, write_output
    from polyra.cli.log_input import HIDDEN_DEMAND, read_history

    if min_guarantee is not None and not 0 <= min_guarantee <= 1:
        raise invalid("--min-guarantee", "give a share from 0 to 1, such as 0.5")
    if plot and plot.suffix.lower() not in _PLOT_FORMATS:
        raise invalid("--plot", f"give a name that ends in one of {', '.join(_PLOT_FORMATS)}")
    check_output("--output", output, flags)
    check_output("--plot", plot, flags)
    with progress_on_stderr() as progress:
        pool, log, history = read_history(flags, dates, progress)
        proposed_for, added = pool_to_tune(pool, history)
        missing = MissingOrders(history) if accepted_only else None
        result = tune_log(
            missing.filled_in() if missing else history,
            None if min_guarantee is None else Fraction(repr(min_guarantee)),  # 0.55 as typed
            proposed_for,
            fixed_only=fixed_only,
            hide_rejected=hide_rejected,
            full=full,
            progress=progress,
        )
        if missing:
            estimate = estimate_gain(missing, hide_rejected=hide_rejected, progress=progress)
            add_estimate(result, *estimate)
    warning = None if accepted_only else counters_log_warning(history)
    result |= {
        "skipped_rows": log.skipped_rows,
        "counters_log": accepted_only or warning is not None,
        "warning": warning or HIDDEN_DEMAND,
    }
    result["notes"] += added
    if output:
        text = json.dumps(result["pool"], indent=2, ensure_ascii=False)
        write_output("--output", output, f"{text}\n".encode())
    if plot:
        from polyra.analysis.report.plots import image_of, trade_off

        write_output("--plot", plot, image_of(trade_off(result), plot.suffix[1:].lower()))
    # Printing comes last, so that a closed pipe costs no file.
    if as_json:
        typer.echo(json.dumps(result, indent=2))
    else:
        _print(result, written=output is not None)


def _print(result: dict[str, Any], *, written: bool) -> None:
    from polyra.analysis.report import wording
    from polyra.cli.evidence_output import plain_console, print_notes, print_table

    console = plain_console()
    if result["counters_log"] and not result["sold_out"]:
        console.print(f"Warning: {result['warning']}\n")
    console.print(wording.recommendation(result))
    print_table(console, *wording.options_table(result))
    print_notes(console, None if result["counters_log"] else result["warning"], result["notes"])
    if not written:
        console.print("\nAdd --output FILE.json to get a pool file that is ready to PUT.")
