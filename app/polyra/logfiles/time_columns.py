"""Make one column of a time that a log spreads over several, or writes as a span."""

import re
from collections.abc import Sequence

from polyra.logfiles.columns import Column
from polyra.logfiles.findings import Findings
from polyra.logfiles.stamps import DAY, HOUR, MINUTE, SECOND, split_stamp
from polyra.logfiles.text import comparable, is_blank

_MIDNIGHT = re.compile(r"[ T]0?0:00(:00(\.0+)?)? ?(Z|UTC|[+-]\d\d(:?\d\d)?)?$")
_DAY_NUMBER = re.compile(r"[0-9]{5}(?:[.,]0+)?")
_SHARE = re.compile(r"0(?:[.,][0-9]+)?")
_CLOCK = r"(\d\d?)(?:[:.h]?([0-5]\d)(?::00)?)? ?(?:([ap])\.?m\.?|h|hrs|uhr)?"
_HOURS = re.compile(rf"{_CLOCK}(?: ?(?:[-–—]|to|bis|à|a|tot) ?{_CLOCK})?", re.IGNORECASE)
_DATED_SPAN = re.compile(
    r"(?<= )(\d\d?):\d\d(?: ?[ap]m)?( ?[-–—] ?)(\d\d?):\d\d(?: ?[ap]m)?$", re.I
)
_FARTHEST_WEST = 12  # hours behind UTC


def date_with_time(dates: Column, clocks: Column) -> Column:
    clocks = clocks.rewritten(str.strip)
    if _are_shares_of_a_day([cell for cell in clocks.values if not is_blank(cell)]):
        clocks = clocks.rewritten(_clock_of_share)
    return dates.rewritten(_bare_date).joined(" ", clocks)


def _bare_date(cell: str) -> str:
    """Spreadsheets add midnight to a date, or save it as a day's number."""
    cell = cell.strip()
    stamp = split_stamp(cell) if _DAY_NUMBER.fullmatch(cell) else None
    return stamp[0] if stamp else _MIDNIGHT.sub("", cell)


def _are_shares_of_a_day(cells: Sequence[str]) -> bool:
    """A spreadsheet's 0.25 is 06:00. Only the whole column tells it from 00:25, with a point."""
    return all(map(_SHARE.fullmatch, cells)) and any(len(cell) != len("0.25") for cell in cells)


def _clock_of_share(cell: str) -> str:
    if is_blank(cell):
        return cell
    minutes, seconds = divmod(round(float(cell.replace(",", ".")) * DAY / SECOND), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def wanted_column(parts: Sequence[Column], findings: Findings) -> Column:
    """From a time; a date and a time; or a year, a month, a day and perhaps a time."""
    if len(parts) == 1:
        return _without_span_ends(parts[0], findings)
    dates = parts[0]
    if len(parts) > 2:
        months, days = (part.rewritten(comparable) for part in parts[1:3])
        dates = dates.rewritten(_full_year).joined("-", months).joined("-", days)
    return dates if len(parts) == 3 else date_with_time(dates, parts[-1].rewritten(span_start))


def _full_year(cell: str) -> str:
    year = comparable(cell)
    return f"20{year}" if len(year) == 2 else year


def span_start(cell: str) -> str:
    """08:00-12:00 is wanted for 08:00."""
    start, end = hours_of(cell) or (0, None)
    return cell if end is None else f"{start // HOUR}:{start % HOUR // MINUTE:02}"


def hours_of(cell: str) -> tuple[int, int | None] | None:
    """The start and end of 17h-21h or 5-9pm, from midnight. A time of day has no end."""
    found = _HOURS.fullmatch(" ".join(cell[:100].split()))
    if not found or found[0].isdecimal():
        return None
    hour, minute, half, end_hour, end_minute, end_half = found.groups()
    end = None if end_hour is None else _time_of_day(end_hour, end_minute, end_half)
    start = _time_of_day(hour, minute, half or end_half)
    if start is None or start == DAY or (end_hour and end is None):
        return None
    if end is not None and end_half and not half and start > end:  # 11-1pm
        start = (start + DAY // 2) % DAY
    return start, None if end is None else end % DAY


def _time_of_day(hour: str, minute: str | None, half: str | None) -> int | None:
    hours = int(hour)
    if half and hours <= 12:
        hours = hours % 12 + 12 * (half in "pP")
    time = hours * HOUR + int(minute or 0) * MINUTE
    return time if time <= DAY else None


def _without_span_ends(column: Column, findings: Findings) -> Column:
    """The end of 2026-03-10 08:00-12:00 looks like an offset, so the whole column decides."""
    spans = [span for cell in column.values if (span := _DATED_SPAN.search(cell.strip()))]
    no_offset = any(span[2] != "-" or int(span[3]) > _FARTHEST_WEST for span in spans)
    if not spans or not (no_offset or all(int(span[1]) < int(span[3]) for span in spans)):
        return column

    def start(cell: str) -> str:
        span = _DATED_SPAN.search(cell := cell.strip())
        return cell[: span.start(2)] if span else cell

    rows = column.where(lambda cell: start(cell) != cell.strip())
    findings.remark(rows, column, "Wanted times that are spans", "Each counts from its start.")
    return column.rewritten(start)
