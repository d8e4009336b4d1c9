"""Read a GIS layer: whatever GDAL reads, loose or in a zip."""

import warnings
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from zonation.errors import file_error
from zonation.files.decode import FALLBACK_NOTE, check_file, mend_text, read_text
from zonation.files.formats import LAYERS
from zonation.files.gdal_paths import to_read
from zonation.files.parts import choose_part
from zonation.files.zips import Zip
from zonation.limits import MAX_LAYER_BYTES

SAMPLED_SHAPES = 1000
_ONE_LAYER = (".shp", ".dbf", ".tab", ".mif")  # which is named as its file is
_SIDE_FILES = {".shp": ("shapefile", ".shx", ".dbf"), ".mif": ("MapInfo layer", ".mid")}


class _Layer(NamedTuple):
    source: str | bytes
    name: str
    geometry: str  # as it is declared
    member: PurePath | None  # its file in a zip

    @property
    def label(self) -> str:
        return self.member.stem if self.member and self.member.suffix.lower() in _ONE_LAYER else self.name

    @property
    def paths(self) -> tuple[str, ...]:
        """The ways to name it by its place in a zip."""
        if self.member is None:
            return ()
        return str(self.member), self.full_name, f"{self.member.parent}/{self.label}"

    @property
    def full_name(self) -> str:
        if self.member is None:
            return self.name
        is_alone = self.member.suffix.lower() in _ONE_LAYER
        return f"{self.member}" if is_alone else f"{self.member}/{self.name}"


def read_layer(
    path: Path, layer: str | None, encoding: str | None, most_rows: int, kind: str = "Polygon"
) -> tuple[Any, list[str]]:
    """A GeoDataFrame, or a DataFrame if the layer has no geometry, and notes. Its index holds the feature ids."""
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError
    from shapely.errors import GEOSException

    check_file(path, MAX_LAYER_BYTES)
    try:
        with warnings.catch_warnings(), to_read(path) as plain:
            warnings.simplefilter("ignore")  # GDAL's remarks on rings and Z values; invalid shapes are reported later
            found = [
                _Layer(source, str(name), geometry or "", member)
                for source, member in _sources(path, plain, encoding)
                for name, geometry in pyogrio.list_layers(source)
            ]
            asked = plain.stem if layer == path.stem and path.suffix.lower() in _ONE_LAYER else layer
            source, name, *_ = _chosen(path, found, asked, kind)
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
    except (DataSourceError, DataLayerError, GEOSException, OSError, LookupError) as error:
        if path.suffix.lower() in {*LAYERS, ".zip"}:
            raise file_error(path, f"can't be read as a GIS layer ({error}). Export it again from your GIS.") from None
        raise file_error(path, "is no table or GIS layer that can be read. Export it as CSV or a GeoPackage.") from None


def _chosen(path: Path, found: list[_Layer], asked: str | None, kind: str) -> _Layer:
    """Layers that share a name go by their files too."""
    if asked is None and len(found) > 1:
        found = [layer for layer in found if _may_have(layer, kind)] or found
        found = [layer for layer in found if layer.geometry] or found
    if in_file := [layer for layer in found if asked in layer.paths]:
        found = in_file
        asked = None
    counts = Counter(layer.label for layer in found)
    names = [layer.label if counts[layer.label] == 1 else layer.full_name for layer in found]
    if asked is not None and counts[asked] > 1:
        found = [layer for layer in found if layer.label == asked]
        names = [layer.full_name for layer in found]
        asked = None
    return found[names.index(choose_part(path, "layer", asked, names))]


def _may_have(layer: _Layer, kind: str) -> bool:
    """A layer that mixes polygons and multipolygons declares no type, and nor does any layer of a KML file."""
    import pyogrio

    if not layer.geometry.startswith(("Unknown", "GeometryCollection")):
        return kind in layer.geometry
    sample = pyogrio.read_dataframe(
        layer.source, layer=layer.name, columns=[], max_features=SAMPLED_SHAPES, on_invalid="fix"
    )
    return len(sample) == SAMPLED_SHAPES or bool(sample.geom_type.fillna("").str.contains(f"{kind}|Collection").any())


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


def _sources(path: Path, plain: Path, encoding: str | None) -> list[tuple[str | bytes, PurePath | None]]:
    """What GDAL is to open, each with its name in a zip."""
    suffix = path.suffix.lower()
    if suffix in (".geojson", ".json"):
        return [(read_text(path, MAX_LAYER_BYTES, encoding)[0].encode(), None)]
    if suffix != ".zip":
        _need_side_files(path, path, [str(other) for other in path.parent.iterdir()] if suffix in _SIDE_FILES else [])
        return [(str(plain), None)]
    with Zip(path) as archive:
        layers = archive.layers
        beside = list(map(str, archive.members))
    for name in layers:
        _need_side_files(path / name, name, beside)
    return [(f"/vsizip/{plain.as_posix()}/{stored}", name) for name, stored in sorted(layers.items())]


def _need_side_files(shown: Path, name: PurePath, beside: Collection[str]) -> None:
    kind, *suffixes = _SIDE_FILES.get(name.suffix.lower(), ("",))
    for suffix in suffixes:
        if str(name.with_suffix(suffix)).lower() not in map(str.lower, beside):
            raise file_error(shown, f"its {suffix} file is missing. Copy all of the {kind}'s files together.")
