"""Decode a text file, and compare names as people type them."""

import codecs
import io
import re
import unicodedata
from collections.abc import Iterable
from itertools import islice

from polyra.errors import invalid

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = (
    *("cp1252", "utf-8", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("cp1258", "cp874", "cp932", "gb18030", "cp949", "cp950", "mac-roman", "cp850", "cp866"),
)
_SAMPLED_LINES = 5000
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a\0"))
_STRAIGHT = str.maketrans("‘’“”–—", "''\"\"--")
_BLANKS = {"", "-", "null", "none", "nil", "nan", "nat", "na", "n/a", "#n/a", "\\n"}
_BLANKS |= {"0000-00-00", "0000-00-00 00:00:00"}
UNWORKED = "(formula with no value)"  # stands for such a cell of a workbook
_LONGEST_SHOWN = 60
_MOST_LISTED = 30


def is_blank(cell: str) -> bool:
    """Empty, or what a database or a data frame writes for that."""
    return cell.strip().lower() in _BLANKS


def shown(value: str) -> str:
    """A cell in quotes, cut short, with control characters spelled out."""
    return repr(value if len(value) <= _LONGEST_SHOWN else value[:_LONGEST_SHOWN] + "...")


def listed(values: Iterable[str], most: int = _MOST_LISTED) -> str:
    first = [shown(value) for value in islice(values, most + 1)]
    return ", ".join(first[:most]) + (" and more" if len(first) > most else "")


def comparable(cell: str) -> str:
    """One spelling for a value. Spreadsheets and data frames turn 2 into 2.0."""
    return "" if is_blank(cell) else re.sub(r"(?<=\d)[.,]0+$", "", plain(cell))


def words_in(name: str) -> list[str]:
    """The words of a column's name, be it bookedAt, booked_at or Booked at."""
    return re.findall(r"[^\W_]+", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200])))


def plain(text: str) -> str:
    """Without letter case, stray spaces or differences that cannot be seen."""
    if not text.isascii() or not text.isprintable():
        text = unicodedata.normalize("NFKC", text).translate(_INVISIBLE | _STRAIGHT)
    return " ".join(text.split()).casefold()


def lines_of(content: bytes, encoding: str) -> "io.TextIOWrapper[io.BytesIO]":
    # A byte that does not decode matters only in a cell that is read, which is then refused.
    return io.TextIOWrapper(io.BytesIO(content), encoding, errors="replace", newline="")


def encoding_of(
    content: bytes, given: str | None, expected: Iterable[str], notes: list[str]
) -> str:
    """Of the code pages, which no file declares, take one that spells the `expected` names."""
    if marked := next((name for mark, name in _MARKS.items() if content.startswith(mark)), None):
        return marked
    if given is not None:
        try:
            lines_of(content, given).readline()
        except (LookupError, ValueError):
            raise invalid("--encoding", "give one that fits the file, such as cp1252") from None
        return given
    even, odd = content[:1000:2].count(0), content[1:1000:2].count(0)
    if 10 * (even + odd) > len(content[:1000]):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        encoding = _code_page(content, [plain(name) for name in expected if not name.isascii()])
        notes.append(f"The log is not valid UTF-8 and was read as {encoding}; see --encoding.")
        return encoding
    return "utf-8"


def _code_page(content: bytes, names: list[str]) -> str:
    if not names:
        return _CODE_PAGES[0]
    telling = (line for line in content.splitlines() if not line.isascii())
    sample = b"\n".join(islice(telling, _SAMPLED_LINES))

    def names_spelled(encoding: str) -> int:
        text = plain(sample.decode(encoding, "replace"))
        return sum(name in text for name in names)

    return max(_CODE_PAGES, key=names_spelled)
