"""Read a GIS layer: Shapefile (also zipped), GeoPackage, GeoJSON or File Geodatabase."""

import warnings
import zipfile
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from zonation.errors import file_error
from zonation.files.decode import FALLBACK_NOTE, check_file, mend_text, read_text
from zonation.files.gdal_paths import to_read
from zonation.files.sheets import choose_part
from zonation.limits import MAX_LAYER_BYTES

LAYERS = {".shp", ".zip", ".gpkg", ".geojson", ".json", ".gdb", ".dbf", ".fgb"}


def read_layer(path: Path, layer: str | None, encoding: str | None, most_rows: int) -> tuple[Any, list[str]]:
    """A GeoDataFrame, or a DataFrame if the layer has no geometry, and notes. Its index holds the feature ids."""
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError
    from shapely.errors import GEOSException

    check_file(path, MAX_LAYER_BYTES)
    try:
        with warnings.catch_warnings(), to_read(path) as plain:
            warnings.simplefilter("ignore")  # GDAL's remarks on rings and Z values; invalid shapes are reported later
            sources = _sources(path, plain, encoding)
            found = [(source, *row) for source in sources for row in pyogrio.list_layers(source)]
            if layer is None:
                found = [entry for entry in found if "Polygon" in (entry[2] or "")] or found
            asked = plain.stem if layer == path.stem and path.suffix.lower() == ".shp" else layer
            name = choose_part(path, "layer", asked, [str(entry[1]) for entry in found])
            source = next(entry[0] for entry in found if entry[1] == name)
            # A GeoJSON with no name of its own gets a new one at each opening.
            own = None if isinstance(source, bytes) else name
            info = pyogrio.read_info(source, layer=own)
            if (count := info["features"]) > most_rows:
                raise file_error(path, f"has {count:,} features, over the limit of {most_rows:,}. Split it.")
            read = partial(_read, source, own, info)
            if not str(source).lower().endswith((".shp", ".dbf")):
                return read(), []
            if not encoding:
                frame, assumed = mend_text(read(), declared=info["encoding"] == "UTF-8")
                return frame, [f"{path} {FALLBACK_NOTE}"] * assumed
            # As with text files, `encoding` is for those that aren't UTF-8: one problem may have both kinds.
            with suppress(UnicodeError):
                return read("UTF-8"), []
            return read(encoding), []
    except UnicodeError:
        raise file_error(path, 'its text is not in the encoding it declares. Set one: encoding = "cp1250".') from None
    except (DataSourceError, DataLayerError, GEOSException, zipfile.BadZipFile, OSError, LookupError) as error:
        raise file_error(path, f"can't be read as a GIS layer ({error}). Export it again from your GIS.") from None


def _read(source: str | bytes, layer: str | None, info: dict[str, Any], encoding: str | None = None) -> Any:
    """With the types that the file declares. pyogrio makes floats of whole numbers where some are NULL."""
    import pyogrio

    read = partial(pyogrio.read_dataframe, source, layer=layer, encoding=encoding, fid_as_index=True)
    frame = read(force_2d=True, on_invalid="fix")
    for name, kind in zip(frame.columns, map(str, info["dtypes"]), strict=False):
        cells = frame[name]
        if kind == "datetime64[D]" and cells.dtype.kind == "M":
            frame[name] = cells.dt.date.where(cells.notna(), None)
        elif kind.startswith(("int", "bool")) and cells.dtype.kind == "f":
            if cells.abs().max() >= 2**53:  # a float has lost the last digits
                cells = read(columns=[name], read_geometry=False, fids=cells.dropna().index.to_numpy())[name]
            frame[name] = cells.astype("boolean" if kind == "bool" else kind.capitalize())
    return frame


def _sources(path: Path, plain: Path, encoding: str | None) -> list[str | bytes]:
    suffix = path.suffix.lower()
    if suffix in (".geojson", ".json"):
        return [read_text(path, MAX_LAYER_BYTES, encoding)[0].encode()]
    if suffix == ".shp":
        for part in (".shx", ".dbf"):
            if not (path.with_suffix(part).exists() or path.with_suffix(part.upper()).exists()):
                raise file_error(path, f"its {part} file is missing. Copy all of the shapefile's files together.")
    if suffix != ".zip":
        return [str(plain)]
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_LAYER_BYTES:
            raise file_error(path, f"unpacks to more than the limit of {MAX_LAYER_BYTES / 2**20:,.0f} MB.")
        members = [PurePosixPath(name) for name in archive.namelist() if not name.startswith("__MACOSX")]
    inside = {str(member) for member in members if member.suffix.lower() in (".shp", ".gpkg", ".geojson")}
    inside |= {str(member.parent) for member in members if member.parent.suffix.lower() == ".gdb"}
    if not inside:
        raise file_error(path, "holds no shapefile, GeoPackage or geodatabase. Zip the layer's files together.")
    return [f"/vsizip/{plain.as_posix()}/{member}" for member in sorted(inside)]
