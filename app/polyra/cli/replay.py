"""`polyra replay`: what each policy would have earned on a booking log."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from polyra.cli.log_options import LogFlags, with_log_flags
from polyra.cli.replay_flags import AcceptedOnly, DatesFile, Full, HideRejected
from polyra.errors import invalid


@with_log_flags
def replay(
    flags: LogFlags,
    dates: DatesFile = None,
    hide_rejected: HideRejected = False,
    accepted_only: AcceptedOnly = False,
    waitlist: Annotated[
        bool,
        typer.Option(
            "--waitlist",
            help="Everyone who is refused joins the waiting list, and takes any offer.",
        ),
    ] = False,
    full: Full = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the results as JSON.")] = False,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Also write one page with plots.")
    ] = None,
) -> None:
    """Show what each policy would have earned on a booking log, beside hindsight."""
    from polyra.analysis.replay import compare_policies
    from polyra.analysis.sold_out import MissingOrders, counters_log_warning, estimate_gain
    from polyra.cli.evidence_output import check_output, progress_on_stderr, write_output
    from polyra.cli.log_input import HIDDEN_DEMAND, read_history

    if waitlist and (hide_rejected or accepted_only):
        other = "--hide-rejected" if hide_rejected else "--accepted-only"
        raise invalid("--waitlist", f"only those who ask and are refused can wait; drop {other}")
    check_output("--report", report, flags)
    with progress_on_stderr() as progress:
        _, log, history = read_history(flags, dates, progress)
        replayed = compare_policies(
            history, hide_rejected=hide_rejected, waitlist=waitlist, full=full, progress=progress
        )
        sold_out, estimated = None, list[str]()
        if accepted_only:
            sold_out, estimated = estimate_gain(
                MissingOrders(history), hide_rejected=hide_rejected, progress=progress
            )
    warning = None if accepted_only else counters_log_warning(history)
    summary = replayed.summary() | {
        "period": flags.options.period,
        "first_arrival": log.first,
        "last_arrival": log.last,
        "skipped_rows": log.skipped_rows,
        "counters_log": accepted_only or warning is not None,
        "sold_out": sold_out,
        "warning": warning or HIDDEN_DEMAND,
        "notes": [*history.notes, *replayed.notes, *estimated],
    }
    if report:
        from polyra.analysis.report.page import replay_page

        page = replay_page(replayed, summary, flags.logs[0].name)
        write_output("--report", report, page.encode(errors="replace"))
    # Printing comes last, so that a closed pipe costs no file.
    if as_json:
        typer.echo(json.dumps(summary, indent=2))
    else:
        _print(summary)


def _print(summary: dict[str, Any]) -> None:
    from polyra.analysis.report import wording
    from polyra.cli.evidence_output import plain_console, print_notes, print_table

    console = plain_console()
    console.print("\n\n".join([wording.scope(summary), *wording.verdict(summary)]))
    print_table(console, *wording.reward_table(summary))
    print_table(console, *wording.acceptance_table(summary))
    console.print(f"\n{wording.LEGEND}")
    print_notes(console, None if summary["counters_log"] else summary["warning"], summary["notes"])
