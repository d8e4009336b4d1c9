"""Read a GIS layer: Shapefile (also zipped), GeoPackage, GeoJSON or File Geodatabase."""

import warnings
import zipfile
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from zonation.errors import InputError
from zonation.files.decode import check_file, read_text
from zonation.files.sheets import choose_part
from zonation.limits import MAX_LAYER_BYTES

LAYERS = {".shp", ".zip", ".gpkg", ".geojson", ".json", ".gdb", ".dbf", ".fgb"}


def read_layer(path: Path, layer: str | None, encoding: str | None, most_rows: int) -> Any:
    """A GeoDataFrame, or a DataFrame if the layer has no geometry. Its index holds the feature ids."""
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError
    from shapely.errors import GEOSException

    check_file(path, MAX_LAYER_BYTES)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL's remarks on rings and Z values; invalid shapes are reported later
            found = [(source, *row) for source in _sources(path, encoding) for row in pyogrio.list_layers(source)]
            if layer is None:
                found = [entry for entry in found if "Polygon" in (entry[2] or "")] or found
            name = choose_part(path, "layer", layer, [str(entry[1]) for entry in found])
            source = next(entry[0] for entry in found if entry[1] == name)
            # A GeoJSON with no name of its own gets a new one at each opening.
            own = None if isinstance(source, bytes) else name
            count = pyogrio.read_info(source, layer=own)["features"]
            if count > most_rows:
                raise InputError(f"{path}: has {count:,} features, over the limit of {most_rows:,}. Split it.")
            read = partial(
                pyogrio.read_dataframe, source, layer=own, force_2d=True, on_invalid="fix", fid_as_index=True
            )
            if not (encoding and str(source).lower().endswith((".shp", ".dbf"))):
                return read()
            # As with text files, `encoding` is for those that aren't UTF-8: one problem may have both kinds.
            with suppress(UnicodeError):
                return read(encoding="UTF-8")
            return read(encoding=encoding)
    except UnicodeError:
        raise InputError(
            f'{path}: its text is not in the encoding it declares. Set one: encoding = "cp1250".'
        ) from None
    except (DataSourceError, DataLayerError, GEOSException, zipfile.BadZipFile, OSError, LookupError) as error:
        raise InputError(f"{path}: can't be read as a GIS layer ({error}). Export it again from your GIS.") from None


def _sources(path: Path, encoding: str | None) -> list[str | bytes]:
    suffix = path.suffix.lower()
    if suffix in (".geojson", ".json"):
        return [read_text(path, MAX_LAYER_BYTES, encoding)[0].encode()]
    if suffix == ".shp":
        for part in (".shx", ".dbf"):
            if not (path.with_suffix(part).exists() or path.with_suffix(part.upper()).exists()):
                raise InputError(f"{path}: its {part} file is missing. Copy all of the shapefile's files together.")
    if suffix != ".zip":
        return [str(path.resolve())]
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_LAYER_BYTES:
            raise InputError(f"{path}: unpacks to more than the limit of {MAX_LAYER_BYTES / 2**20:,.0f} MB.")
        members = [PurePosixPath(name) for name in archive.namelist() if not name.startswith("__MACOSX")]
    inside = {str(member) for member in members if member.suffix.lower() in (".shp", ".gpkg", ".geojson")}
    inside |= {str(member.parent) for member in members if member.parent.suffix.lower() == ".gdb"}
    if not inside:
        raise InputError(f"{path}: holds no shapefile, GeoPackage or geodatabase. Zip the layer's files together.")
    return [f"/vsizip/{path.resolve().as_posix()}/{member}" for member in sorted(inside)]
