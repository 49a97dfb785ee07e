"""The files of a log, unpacked."""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZIP_LZMA, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from polyra.errors import Problem, invalid
from polyra.logfiles.text import shown

GZIP = b"\x1f\x8b"
_STREAMS: dict[bytes, Callable[[io.BytesIO], io.BufferedIOBase]] = {
    GZIP: lambda packed: gzip.GzipFile(fileobj=packed),
    **{b"BZh%d1AY" % level: bz2.BZ2File for level in range(1, 10)},
    b"\xfd7zXZ\0": lzma.LZMAFile,
}
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_DAMAGED = (BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError, ValueError, RuntimeError)
_LOG_SUFFIXES = {".csv", ".tsv", ".txt", ".tab", ".xlsx", ".gz", ".bz2", ".xz", ".zip", ""}
_READABLE = {ZIP_STORED, ZIP_DEFLATED, ZIP_BZIP2, ZIP_LZMA}
_METHODS = {9: "Deflate64", 93: "Zstandard", 95: "XZ", 98: "PPMd"}
_OTHER_FORMS = {
    b"7z\xbc\xaf": "a 7z archive",
    b"Rar!\x1a": "a RAR archive",
    b"\x28\xb5\x2f\xfd": "packed with Zstandard",
}
_DEEPEST = 2
_MOST_MEMBERS = 1000
_PIECE = 1 << 16


@dataclass(frozen=True)
class LogFile:
    name: str
    content: bytes
    in_archive: bool = False

    @property
    def is_workbook(self) -> bool:
        """Of a file that is unpacked: a workbook is the one kind of zip that stays as it is."""
        return self.content.startswith(_ZIP)


class Unpacker:
    """`limit` is on the bytes unpacked from all the files together."""

    def __init__(self, limit: int | None = None) -> None:
        self._limit = limit
        self._unpacked = 0

    def files_in(self, file: Path | LogFile, depth: int = 0) -> Iterator[LogFile]:
        if isinstance(file, Path):
            file = _loaded(file)
        content = file.content
        opener = next((each for mark, each in _STREAMS.items() if content.startswith(mark)), None)
        if content.startswith(_OLD_EXCEL):
            fix = "this is an xls or locked workbook; save it as plain xlsx or CSV"
            raise invalid(file.name, fix)
        if content[257:263] in (b"ustar\0", b"ustar "):
            raise invalid(file.name, "this is a tar archive; unpack it, or make a zip of it")
        if form := next((v for mark, v in _OTHER_FORMS.items() if content.startswith(mark)), None):
            raise invalid(file.name, f"this is {form}; unpack it, or make a zip of it")
        if opener is None and not content.startswith(_ZIP):
            yield file
            return
        if depth > _DEEPEST:
            raise invalid(file.name, "it is packed too many times over; unpack it first")
        try:
            if opener is None:
                yield from self._files_in_zip(file, depth)
            else:
                inner = self._read(opener(io.BytesIO(content)))
                yield from self.files_in(LogFile(file.name, inner, file.in_archive), depth + 1)
        except _DAMAGED:
            what = "not a readable xlsx workbook or zip" if opener is None else "damaged"
            fix = f"this file is {what}, or is cut short; save or copy it again"
            raise invalid(file.name, fix) from None

    def _files_in_zip(self, file: LogFile, depth: int) -> Iterator[LogFile]:
        archive = ZipFile(io.BytesIO(file.content))
        names = archive.namelist()
        if "xl/workbook.bin" in names:
            raise invalid(file.name, "this is a binary workbook (xlsb); save it as xlsx or CSV")
        if "[Content_Types].xml" in names:
            _check_readable(archive.infolist(), file.name)
            # zipfile reads no more of a member than its declared size.
            self._count(sum(each.file_size for each in archive.infolist()))
            yield file
            return
        if "content.xml" in names:
            raise invalid(file.name, "this is an OpenDocument file; save it as xlsx or CSV")
        members = sorted(filter(_may_be_log, archive.infolist()), key=lambda each: each.filename)
        if not 0 < len(members) <= _MOST_MEMBERS:
            fix = f"give a zip of 1 to {_MOST_MEMBERS:,} CSV, TSV or xlsx files"
            raise invalid(file.name, f"{fix}; this one has {len(members):,}")
        _check_readable(members, file.name)
        for member in members:
            name = file.name if len(members) == 1 else f"{shown(member.filename)} in {file.name}"
            inner = LogFile(name, self._read(archive.open(member)), len(members) > 1)
            yield from self.files_in(inner, depth + 1)

    def _read(self, stream: io.BufferedIOBase | IO[bytes]) -> bytes:
        content = io.BytesIO()
        while piece := stream.read(_PIECE):
            self._count(content.write(piece))
        return content.getvalue()

    def _count(self, size: int) -> None:
        self._unpacked += size
        if self._limit is not None and self._unpacked > self._limit:
            raise too_large(self._limit)


def as_one_file(paths: Sequence[Path], limit: int) -> bytes:
    """For an upload: a single file as it is, and several as a zip that keeps their order."""
    if sum(path.stat().st_size for path in paths if path.is_file()) > limit:
        raise too_large(limit)
    if len(paths) == 1:
        return _loaded(paths[0]).content
    packed = io.BytesIO()
    with ZipFile(packed, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for number, path in enumerate(paths, start=1):
            name = path.name.encode(errors="replace").decode()
            suffix = "" if path.suffix.lower() in _LOG_SUFFIXES else ".csv"
            place = str(number).zfill(len(str(len(paths))))
            archive.writestr(f"{place}-{name}{suffix}", _loaded(path).content)
    return packed.getvalue()


def too_large(limit: int) -> Problem:
    fix = f"The limit on a log is {limit:,} bytes, unpacked too. Send fewer rows or columns."
    return Problem("log_too_large", fix)


def _loaded(path: Path) -> LogFile:
    try:
        return LogFile(str(path), path.read_bytes())
    except OSError as error:
        raise invalid(str(path), f"cannot read it ({error.strerror})") from None


def _check_readable(members: Sequence[ZipInfo], source: str) -> None:
    for member in members:
        if member.flag_bits & 1:
            raise invalid(source, "this zip has a password; unpack it first")
        if (number := member.compress_type) not in _READABLE:
            method = _METHODS.get(number, f"method {number}")
            fix = f"this zip is packed with {method}, which Polyra cannot read"
            raise invalid(source, f"{fix}; unpack it, or pack it again with Deflate or gzip")


def _may_be_log(member: ZipInfo) -> bool:
    path = PurePosixPath(member.filename)
    hidden = any(part.startswith((".", "__MACOSX", "~$")) for part in path.parts)
    return not (member.filename.endswith("/") or hidden) and path.suffix.lower() in _LOG_SUFFIXES
