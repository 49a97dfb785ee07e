"""A dispatch list as a CSV in which users' text stays text."""

import csv
import io
import re
from datetime import datetime
from functools import cache

import orjson

from polyra.calendar.instants import SECOND, Instant, instant_of, rfc3339
from polyra.calendar.zones import zone
from polyra.storage.report_reads import DispatchList

# Programs read these by position too, so a new one goes last.
_COLUMNS = (
    *("period", "action", "id", "class", "reference", "size"),
    *("period_id", "date", "period_name", "starts_at", "ends_at"),
    *("timezone", "starts_local", "ends_local"),
    *("promised_from", "promised_to", "promised_from_local", "promised_to_local"),
    *("moved_from_period", "zone"),
)
# A spreadsheet would run these as formulas. One set to semicolons starts a cell after each,
# and at each line break, whatever the quotes; so those places are guarded too.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])")


def dispatch_csv(listed: DispatchList) -> bytes:
    report, text = listed.summary, io.StringIO()
    zone_name = listed.schedule.timezone if listed.schedule else None

    @cache
    def local(time: Instant | None) -> str:
        """As a spreadsheet reads a date and time."""
        if time is None or zone_name is None:
            return ""
        return f"{datetime.fromtimestamp(time // SECOND, zone(zone_name)):%Y-%m-%d %H:%M}"

    writer = csv.writer(text)
    writer.writerow(_COLUMNS)
    hours = report["starts_at"], report["ends_at"]
    here = [local(each and instant_of(datetime.fromisoformat(each))) for each in hours]
    when = report["period_id"], report["date"], _as_text(report["name"]), *hours, zone_name, *here
    for action, each in listed.lines:
        who = each.id, _as_text(each.class_name), _as_text(each.reference), each.size
        promise = each.starts_at, each.ends_at
        promised = *map(rfc3339, promise), *map(local, promise)
        left = each.moved_from and orjson.loads(each.moved_from)["period"]
        writer.writerow(
            (report["period"], action, *who, *when, *promised, left, _as_text(each.zone))
        )
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel guesses a code page


def _as_text(cell: str | None) -> str:
    return _FORMULA_START.sub(r"\1'", cell or "")
