"""Two things in a workbook that openpyxl reads as nothing, and does not report."""

import io
import re
from collections import defaultdict
from zipfile import ZipFile

from openpyxl.utils.cell import column_index_from_string

# The strict form of xlsx differs, for our purposes, only in these names.
_STRICT = b"http://purl.oclc.org/ooxml/"
_USUAL = b"http://schemas.openxmlformats.org/"
_NAMESPACES = {
    _STRICT + b"spreadsheetml/main": _USUAL + b"spreadsheetml/2006/main",
    _STRICT + b"officeDocument/relationships": _USUAL + b"officeDocument/2006/relationships",
}
_BARE_FORMULA = re.compile(
    rb"<(?:\w+:)?c\s([^<>]*)>\s*<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</[\w:]+>)\s*"
    rb"(<(?:\w+:)?v(?:\s*/>|></[\w:]+>))?\s*</(?:\w+:)?c>"
)
_PLACE = re.compile(rb"\br=[\"']([A-Z]{1,3})(\d{1,7})[\"']")


def in_usual_form(content: bytes) -> bytes:
    """A Strict Open XML workbook as an ordinary one. Any other stays as it is."""
    archive = ZipFile(io.BytesIO(content))
    if "_rels/.rels" not in archive.namelist() or _STRICT not in archive.read("_rels/.rels"):
        return content
    usual = io.BytesIO()
    with ZipFile(usual, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            for strict, ordinary in _NAMESPACES.items():
                part = part.replace(strict, ordinary)
            copy.writestr(name, part)
    return usual.getvalue()


def formulas_without_values(sheet: bytes) -> dict[int, list[int]]:
    """By line, their places in the row. A program that writes formulas seldom works them out."""
    places = defaultdict(list)
    for cell in _BARE_FORMULA.finditer(sheet) if re.search(rb"[<:]f[ >/]", sheet) else ():
        is_empty_text = cell[2] and b'"str"' in cell[1]
        if not is_empty_text and (place := _PLACE.search(cell[1])):
            places[int(place[2])].append(column_index_from_string(place[1].decode()) - 1)
    return places
