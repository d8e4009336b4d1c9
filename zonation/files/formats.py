"""Tell what kind of file a path is, by its name and its first bytes. A kind that can't be read is named."""

import re
from enum import Enum, auto
from pathlib import Path

from zonation.errors import file_error


class Format(Enum):
    TEXT = auto()
    WORKBOOK = auto()
    PARQUET = auto()
    DATABASE = auto()
    LAYER = auto()
    ZIP = auto()


EXCEL = {".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"}
PARQUET = {".parquet", ".pq", ".parq"}
DATABASES = {".db", ".db3", ".sqlite", ".sqlite3"}
TEXTS = {".csv", ".tsv", ".txt", ".dat", ".gz"}
TABLES = TEXTS | EXCEL | PARQUET | DATABASES
# GDAL also gets any other file that is no delimited text.
LAYERS = {".shp", ".shz", ".dbf", ".gpkg", ".gdb", ".fgb", ".json", ".geojson", ".geojsonl", ".geojsons", ".topojson"}
LAYERS |= {".kml", ".kmz", ".gml", ".tab", ".mif", ".e00", ".dxf", ".dgn", ".gpx", ".jml", ".gmt"}

_AS_CSV = "Export its table as CSV."
_LAYER = "Export the stands from it as a GeoPackage."
_WOODSTOCK = (
    "a section of a Woodstock model",
    "Export the yields as a CSV table with a row for each curve and age, and the stands as a GIS layer.",
)
_FVS_TEXT = (
    "a text report or keyword file of FVS",
    "Give the output database, such as FVSOut.db, or export its tables FVS_Summary2 and FVS_Cases as CSV.",
)
_FOREIGN = {
    ".yld .are .lan .trn .lif .pri": _WOODSTOCK,
    ".mdb .accdb": ("an Access database", "Export its tables as CSV or Excel, or its stands as a GeoPackage."),
    ".mdf .bak": ("a SQL Server database or a backup", "Export the results from it, or from Heureka, as CSV."),
    ".rds .rdata .rda": ("an R data file", "Save its table from R with write.csv."),
    ".h5 .hdf5 .nc .feather .pkl .sav .dta .sas7bdat": ("a statistics program's data file", _AS_CSV),
    ".numbers": ("an Apple Numbers file", _AS_CSV),
    ".pdf .doc .docx": ("a document", "Copy its table into a spreadsheet, and save that."),
    ".7z .rar .tar .tgz": ("an archive other than a zip", "Unpack it, and name the file inside."),
    ".qgs .qgz .mxd .aprx .lyr .lyrx .qlr .wor": ("a GIS project, which only points to its data", _LAYER),
    ".tif .tiff .img .asc": ("a raster", "Turn its stands into polygons in your GIS, and export those."),
    ".dwg": ("an AutoCAD drawing", _LAYER),
}
_BY_SUFFIX = {suffix: kind for suffixes, kind in _FOREIGN.items() for suffix in suffixes.split()}
_BY_CONTENT = {
    rb"(?m)^\*(Y[CT]?|THEME|ACTION|CASE)[ \t]|^\*A[ \t].*\d": _WOODSTOCK,
    rb"(?im)FOREST VEGETATION SIMULATOR +-- +VERSION|^STDIDENT\s*$|\A\s*-999 +\d+ +\S+ +\S+ +[\d.]+E": _FVS_TEXT,
}
_HEAD = 4096


def format_of(path: Path) -> Format:
    suffix = path.suffix.lower()
    head = first_bytes(path)
    if path.is_dir():
        return Format.LAYER
    if suffix in EXCEL:
        return Format.WORKBOOK
    if suffix in PARQUET:
        return Format.PARQUET
    if suffix == ".zip":
        return Format.ZIP
    if suffix == ".tab":  # MapInfo's, or text with tabs
        return Format.LAYER if head.lstrip().lower().startswith(b"!table") else Format.TEXT
    if suffix in LAYERS:
        return Format.LAYER
    if head.startswith(b"SQLite format 3"):
        return Format.DATABASE
    _refuse_foreign(path, head)
    return Format.TEXT if suffix in TEXTS or _is_delimited(head) else Format.LAYER


def first_bytes(path: Path) -> bytes:
    try:
        if not path.is_file():  # a pipe can be read only once
            return b""
        with path.open("rb") as file:
            return file.read(_HEAD)
    except (OSError, ValueError):  # the reader will say why
        return b""


def _is_delimited(head: bytes) -> bool:
    """Rather than binary, XML or JSON. Gzip and UTF-16 have zeros too."""
    is_encoded = head.startswith((b"\x1f\x8b", b"\xff\xfe", b"\xfe\xff")) or b"\0\0" not in head
    return is_encoded and not re.match(rb"(\xef\xbb\xbf)?\s*(<[?\w]|\{)", head)


def _refuse_foreign(path: Path, head: bytes) -> None:
    kind = next((kind for pattern, kind in _BY_CONTENT.items() if re.search(pattern, head)), None)
    # Any name may be given to a plain table.
    is_table = _is_delimited(head) and re.match(rb"[^\r\n,;\t%*]*\w[^\r\n]*[,;\t]", head)
    if kind is None and head and not is_table:
        kind = _BY_SUFFIX.get(path.suffix.lower())
    if kind:
        raise file_error(path, f"is {kind[0]}, which zonation doesn't read. {kind[1]}")
