"""The words in dates, in many languages, from the Unicode CLDR by way of Babel."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache

from babel import Locale

# No two of these use one name for different months. Croatian does, so it stands apart.
LANGUAGES = (
    *("en", "es", "pt", "fr", "de", "de_AT", "it", "nl", "ca", "pl", "cs", "ru", "uk", "tr"),
    *("sv", "da", "nb", "fi", "ro", "hu", "el", "id"),
)
_OLDER_SPELLINGS = {"mrz": 3, "maerz": 3, "setiembre": 9}
_JOINING = (
    "st nd rd th of de del d er o le el den a as la las u um om alle ore kl г р 年 月 日 년 월 일"
)
_SHORTEST = 3


def folded(text: str) -> str:
    """Without letter case or accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(each for each in letters if not unicodedata.combining(each))


@cache
def month_numbers() -> dict[str, int]:
    return _with_starts(dict(_names("months", LANGUAGES)) | _OLDER_SPELLINGS)


@cache
def croatian_months() -> dict[str, int]:
    return _with_starts(dict(_names("months", ["hr"])))


def _with_starts(names: dict[str, int]) -> dict[str, int]:
    """Each name, and each start of a name that fits only one month."""
    starts = defaultdict(set)
    for name, number in names.items():
        for start in _starts(name):
            starts[start].add(number)
    return {start: fits.pop() for start, fits in starts.items() if len(fits) == 1} | names


@cache
def fillers() -> set[str]:
    """Weekdays and joining words, which add nothing to a date."""
    days = _names("days", (*LANGUAGES, "hr"))
    weekdays = {start for name, _ in days for start in (name, *_starts(name))}
    return weekdays | {"feira", *folded(_JOINING).split()}


def _names(kind: str, languages: Sequence[str]) -> Iterator[tuple[str, int]]:
    for language in languages:
        by_context = getattr(Locale.parse(language), kind)
        for context in ("format", "stand-alone"):
            for width in ("wide", "abbreviated"):
                for number, name in by_context[context][width].items():
                    # Catalan has "de gen." and "d’abr.", and Portuguese "sexta-feira".
                    word = folded(name).replace("’", " ").split()[-1].partition("-")[0]
                    yield word.rstrip("."), number


def _starts(name: str) -> Iterator[str]:
    return (name[:length] for length in range(_SHORTEST, len(name)))
