"""Take a time as written apart: the date's text, the time of day, and any offset."""

import re
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache

# Times count microseconds, from midnight or from the start of 1970.
SECOND = 1_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
EPOCH = date(1970, 1, 1)

# The date's text, the time of day (None if there is none) and the offset from UTC (likewise).
Stamp = tuple[str, int | None, int | None]

_ZONE = r"(?:(?P<utc>z|utc|gmt)?\s*(?:(?P<sign>[+−-])(?P<hours>\d\d?):?(?P<minutes>[0-5]\d)?)?)"
_BEFORE_COLON = re.compile(r"\s*(.*?)(?:^|[\s,_@-]+|(?<=\d)t|\s+at\s+)(\d\d?)", re.IGNORECASE)
_AFTER_COLON = re.compile(
    r"(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:[.,](?P<fraction>\d+))?)?\s*"
    rf"(?:(?P<half>[ap])\.?\s?m\.?|h|uhr)?\s*{_ZONE}(?:\s*\[[\w/+-]+\])?"
    r"(?:[\s,]+(?P<date>[^:]*\d\d))?\s*",
    re.IGNORECASE,
)
# Other ways to write a time of day, each with its rewriting to the usual one.
_OTHER_CLOCKS = (
    (re.compile(r"^((?:19|20)\d{6})[T _-]?(\d\d)(\d\d)(\d\d)(?!\d)"), r"\1 \2:\3:\4"),
    (re.compile(r"^((?:19|20)\d{6})[T _-]?(\d\d)(\d\d)(?!\d)"), r"\1 \2:\3"),
    (re.compile(r"(?<=\d{2})(,? \d\d?)\.(\d\d)\.(\d\d)(?!\d)"), r"\1:\2:\3"),
    (re.compile(r"(?<=\d{2})(,? \d\d?)[.h](\d\d)(?!\d)"), r"\1:\2"),
    (re.compile(r"( \d\d?)h(\d\d)$"), r"\1:\2"),
    (re.compile(r"( \d\d?)(?=\s*[ap]\.?m\.?$)", re.IGNORECASE), r"\1:00"),
)
_EPOCH_TIME = re.compile(r"(\d{9,10})(?:(\d{3})(\d{3})?(?:\d{3})?)?(?:[.,](\d+))?")
_SERIAL_DAY = re.compile(r"[3-6]\d{4}(?:[.,]\d+)?")
_SERIAL_EPOCH = date(1899, 12, 30)
_LONGEST = 200


def split_stamp(text: str) -> Stamp | None:
    # Either side of the first colon has few different values, so each is parsed only once.
    before, colon, after = text.partition(":")
    if not colon:
        if len(text) > _LONGEST:
            return None
        return _without_colon(text.strip())
    head, tail = _date_and_hour(before), _rest(after)
    if head is None or tail is None:
        return None
    day, hour = head
    past_hour, half, offset, more_date = tail
    if half is not None:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + half
    clock = hour * HOUR + past_hour
    return (day + more_date, clock, offset) if clock <= DAY else None


@lru_cache(1 << 16)
def _date_and_hour(text: str) -> tuple[str, int] | None:
    match = _BEFORE_COLON.fullmatch(text) if len(text) < 60 else None
    return (match[1], int(match[2])) if match else None


@lru_cache(1 << 16)
def _rest(text: str) -> tuple[int, int | None, int | None, str] | None:
    """The time past the hour, the hours that AM or PM adds, the offset, and any more date."""
    match = _AFTER_COLON.fullmatch(text) if len(text) < 80 else None
    if not match:
        return None
    minute, second, fraction, half, utc, sign, hours, minutes, more_date = match.groups("")
    offset = 0 if utc else None
    if sign:
        if int(hours) > 14:
            return None
        offset = (int(hours) * HOUR + int(minutes or 0) * MINUTE) * (1 if sign == "+" else -1)
    past_hour = int(minute) * MINUTE + int(second or 0) * SECOND + _microseconds(fraction)
    added = None if not half else 12 * (half in "pP")
    return past_hour, added, offset, more_date and f" {more_date}"


def _without_colon(text: str) -> Stamp | None:
    compact = text.startswith(("19", "20")) and len(text) in (12, 14) and text.isdigit()
    if not compact and (match := _EPOCH_TIME.fullmatch(text)):
        seconds, *fractions = match.groups("")
        day, clock = divmod(int(seconds) * SECOND + _microseconds("".join(fractions)), DAY)
        return _day_text(EPOCH, day), clock, 0
    if _SERIAL_DAY.fullmatch(text):
        day, clock = divmod(round(Decimal(text.replace(",", ".")) * DAY / SECOND) * SECOND, DAY)
        return _day_text(_SERIAL_EPOCH, day), None if text.isdigit() else clock, None
    for pattern, usual in _OTHER_CLOCKS:
        if (rewritten := pattern.sub(usual, text, count=1)) != text:
            return split_stamp(rewritten)
    return text, None, None


def _microseconds(fraction: str) -> int:
    return int(fraction[:6].ljust(6, "0"))


@lru_cache(1 << 12)
def _day_text(epoch: date, days: int) -> str:
    return (epoch + timedelta(days)).isoformat()
