import bz2
import gzip
import lzma

import pytest

from polyra.errors import Problem
from polyra.logfiles.files import LogFile
from polyra.logfiles.reader import read_log
from polyra.schemas.log_options import LogOptions
from tests.logfiles.saved_logs import EXPECTED, as_csv, by_minute, classes_named, table, zipped

HEADER, *ROWS = table()
WHOLE = as_csv(table()).encode()
EARLY = as_csv([HEADER, *ROWS[:40]]).encode()
LATE = as_csv((row[::-1] for row in [HEADER, *ROWS[40:]]), delimiter=";").encode("utf-16")


def read(*contents, limit=None):
    files = [LogFile(f"log{number}", content) for number, content in enumerate(contents, 1)]
    options = LogOptions(time_column="booked_at", class_column="class", period="1h")
    return read_log(files, classes_named(), options, unpacked_limit=limit)


def packed_with(method):
    content = bytearray(zipped({"log.csv": WHOLE}))
    content[8] = content[content.index(b"PK\1\2") + 10] = method
    return bytes(content)


PACKED = {
    "gzip": [gzip.compress(WHOLE)],
    "bzip2": [bz2.compress(WHOLE)],
    "small bzip2": [bz2.compress(WHOLE, 1)],
    "xz": [lzma.compress(WHOLE)],
    "zip from a Mac": [zipped({"a/log.csv": WHOLE, "__MACOSX/a/._log.csv": b"\0"})],
    "zip of several": [zipped({"1.csv": EARLY, "2.gz": gzip.compress(LATE), "README.txt": "Hi"})],
    "two files of different forms": [LATE, gzip.compress(EARLY)],
}


@pytest.mark.parametrize("form", PACKED)
def test_a_log_reads_the_same_however_it_is_packed_or_split(form):
    assert by_minute(read(*PACKED[form])) == EXPECTED


@pytest.mark.parametrize("form", PACKED)
def test_the_limit_is_on_what_is_unpacked(form):
    with pytest.raises(Problem, match="The limit on a log is 100 bytes"):
        read(*PACKED[form], limit=100)


def test_a_bad_row_is_cited_with_its_file():
    with pytest.raises(Problem, match="'soon' on line 2 of log2"):
        read(EARLY, b"booked_at,class\nsoon,saver\n")


def test_a_file_given_twice_is_refused():
    with pytest.raises(Problem, match="log2: it is the same as log1"):
        read(EARLY, gzip.compress(EARLY))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(WHOLE)[:-30], "damaged, or is cut short"),
        (zipped({"photo.png": b""}), "this one has 0"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(WHOLE)))), "too many times"),
        (packed_with(9), "packed with Deflate64"),
        (b"7z\xbc\xaf\x27\x1c", "a 7z archive"),
    ],
    ids=range(5),
)
def test_an_archive_that_cannot_be_used_says_why(content, message):
    with pytest.raises(Problem, match=message):
        read(content)
