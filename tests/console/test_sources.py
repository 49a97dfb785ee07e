"""What the pages' source must keep to, whichever lines a browser test happens to run."""

import re
from pathlib import Path

import pytest

import polyra
from polyra.api.error_codes import CODES

PACKAGE = Path(polyra.__file__).parent
# Missing from Chrome 117, Firefox 121 or Safari 16.4. Biome checks the rest of the CSS.
TOO_NEW = {
    "js": r"""
        \b(Object|Map)\.groupBy | \bPromise\.(withResolvers|try)\b | \bArray\.fromAsync
        | \bURL\.(canParse|parse)\b | \bAbortSignal\.any | \bRegExp\.escape | \bMath\.sumPrecise
        | \.(union|intersection|difference|symmetricDifference|is(Subset|Superset)Of)\(
        | \.(keys|values|entries)\(\)\s*\.(?!next)\w+\( | \.matchAll\([^()]*\)\s*\.\w+\(
        | \b(Iterator|Temporal)\.\w | \bIntl\.(DurationFormat|Segmenter) | \.getOrInsert
        | \.(checkVisibility|startViewTransition|(show|hide|toggle)Popover|requestClose)\(
        | \.(toBase64|fromBase64|toHex|bytes)\( | \brequestIdleCallback | \bwith\ \{\ type:
        | /[dgimsuy]*v[dgimsuy]*\.test\(
    """,
    "css": r"^\s*& | \blight-dark\( | @scope | @starting-style | :popover-open | :user-invalid",
}


def too_new(source, kind):
    return [each[0] for each in re.finditer(TOO_NEW[kind], source, re.VERBOSE | re.MULTILINE)]


@pytest.mark.parametrize(
    ("kind", "example"), [("js", "seen.values().map(String)"), ("css", "a {\n  &:hover {}\n}")]
)
def test_the_pages_use_nothing_that_the_oldest_browsers_lack(kind, example):
    assert too_new(example, kind)
    files = list(PACKAGE.glob(f"*/static/**/*.{kind}"))
    found = {file.name: uses for file in files if (uses := too_new(file.read_text("utf-8"), kind))}
    assert files
    assert found == {}


def test_the_console_has_its_own_words_for_every_error_code():
    source = (PACKAGE / "console/static/lib/errors.js").read_text("utf-8")
    table = source.partition("const BY_CODE = {\n")[2].partition("\n};")[0]
    assert CODES.keys() - set(re.findall(r"^  (\w+):", table, re.MULTILINE)) == set()
