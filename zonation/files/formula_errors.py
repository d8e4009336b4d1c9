"""Find a workbook's formulas that have no value. Calamine reads them as empty cells, which a user may have set to 0."""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from xml.etree import ElementTree

MARK = " (a formula's error)"  # keeps #N/A apart from the words for an empty cell
Errors = Iterator[tuple[int, int, str]]  # row and column, from 0, and what the cell shows
_SUSPECT = re.compile(rb"""t=["']e["']|<(?:\w+:)?f[ >]""")
_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


def formula_errors(path: Path, sheet: int, name: str) -> Errors:
    """Of the sheet at this place in the workbook, which has this name."""
    if not zipfile.is_zipfile(path):
        yield from _in_xls(path, name)
        return
    with zipfile.ZipFile(path) as book:
        names = book.namelist()
        if "content.xml" in names:
            yield from _in_ods(book.read("content.xml"), sheet)
        elif "xl/workbook.xml" in names:
            link = _attribute(ElementTree.fromstring(book.read("xl/workbook.xml")).findall("{*}sheets/*")[sheet], "id")
            yield from _in_xlsx(_linked(book, "workbook.xml", link))
        elif "xl/workbook.bin" in names:
            entry = [body for kind, body in _records(book.read("xl/workbook.bin")) if kind == 156][sheet]
            link = entry[12 : 12 + 2 * struct.unpack_from("<I", entry, 8)[0]].decode("utf-16-le")
            yield from _in_xlsb(_linked(book, "workbook.bin", link))


def _attribute(element: ElementTree.Element, name: str, default: str = "") -> str:
    return next((value for key, value in element.items() if key.rpartition("}")[2] == name), default)


def _linked(book: zipfile.ZipFile, part: str, link: str) -> bytes:
    links = ElementTree.fromstring(book.read(f"xl/_rels/{part}.rels"))
    target = {one.get("Id"): one.get("Target", "") for one in links}[link]
    return book.read(str("xl" / PurePosixPath(target)).lstrip("/"))


def _in_xlsx(sheet: bytes) -> Errors:
    if not _SUSPECT.search(sheet):
        return
    row = -1
    for _, line in ElementTree.iterparse(io.BytesIO(sheet)):
        if line.tag.endswith("}row"):
            row, column = int(line.get("r", row + 2)) - 1, -1
            for cell in line:
                letters = cell.get("r", "").rstrip("0123456789")
                column = (
                    sum((ord(one) - 64) * 26**i for i, one in enumerate(letters[::-1])) - 1 if letters else column + 1
                )
                if cell.get("t") == "e":
                    yield row, column, cell.findtext("{*}v") or "#VALUE!"
                elif cell.find("{*}f") is not None and not cell.findtext("{*}v") and cell.get("t", "n") == "n":
                    yield row, column, f"={cell.findtext('{*}f')}, not yet calculated"
            line.clear()


def _in_ods(content: bytes, sheet: int) -> Errors:
    if b'value-type="error"' not in content:
        return
    row = 0
    for line in (
        ElementTree.fromstring(content).findall(".//{*}spreadsheet/{*}table")[sheet].iterfind(".//{*}table-row")
    ):
        rows, column = int(_attribute(line, "number-rows-repeated", "1")), 0
        for cell in line:
            columns = int(_attribute(cell, "number-columns-repeated", "1"))
            if any(key.endswith("}value-type") and value == "error" for key, value in cell.items()):
                shown = "".join(cell.itertext()).strip()
                yield from ((row + i, column + j, shown) for i in range(rows) for j in range(columns))
            column += columns
        row += rows


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Of an .xlsb part: each has a type and a length, both in seven bits a byte, and then its body."""
    at = 0
    while at < len(data):
        head = []
        for _ in range(2):
            value = shift = 0
            while not shift or data[at - 1] > 127:
                value, shift, at = value | (data[at] & 127) << shift, shift + 7, at + 1
            head.append(value)
        yield head[0], data[at : at + head[1]]
        at += head[1]


def _in_xlsb(sheet: bytes) -> Errors:
    row = 0
    for kind, body in _records(sheet):
        if kind == 0:  # BrtRowHdr
            row = struct.unpack_from("<I", body)[0]
        elif kind in (3, 11):  # BrtCellError, BrtFmlaError
            yield row, struct.unpack_from("<I", body)[0], _CODES.get(body[8], "#VALUE!")


def _in_xls(path: Path, name: str) -> Errors:
    """By name, as xlrd doesn't count sheets of charts or macros."""
    import xlrd

    with xlrd.open_workbook(path, logfile=io.StringIO(), on_demand=True, ignore_workbook_corruption=True) as book:
        page = book.sheet_by_name(name)
        for row in range(page.nrows):
            for column, kind in enumerate(page.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    yield row, column, _CODES.get(page.cell_value(row, column), "#VALUE!")
