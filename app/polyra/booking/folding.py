"""Text as a search compares it: whatever its capitals, accents or Unicode form."""

import re
import unicodedata

_ACCENTS = re.compile("[\u0300-\u036f]")  # not every mark: in Hindi or Japanese they spell words
# Letters that Unicode does not take apart, as they are typed on a keyboard that lacks them.
_PLAIN = str.maketrans(
    {"ı": "i", "ł": "l", "ø": "o", "đ": "d", "ð": "d", "ħ": "h", "æ": "ae", "œ": "oe", "þ": "th"}
    | {"’": "'"}
)


def fold(text: str) -> str:
    """Stored references were folded by this, so a change to it needs a migration."""
    apart = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", text).casefold())
    return unicodedata.normalize("NFC", _ACCENTS.sub("", apart)).translate(_PLAIN)


def folded_reference(reference: str | None) -> str | None:
    """None for plain ASCII, which a database can fold by itself."""
    return None if reference is None or reference.isascii() else fold(reference)
