"""The public forests: where each is had, and which of its files the benchmarks read. public/README.md says more."""

from typing import NamedTuple


class Source(NamedTuple):
    address: str
    files: tuple[str, ...]


def shapefile(stem: str) -> tuple[str, ...]:
    return tuple(f"{stem}.{ending}" for ending in ("shp", "shx", "dbf", "prj"))


SOURCES = {
    "west73": Source("https://github.com/Neo-Hao/forest-planning-optimize", ("stands.csv", "adjacency.csv")),
    "holdings": Source(
        "https://github.com/industrial-optimization-group/DESDEO",
        ("2.json", "alternatives_290124.csv", "alternatives_key_290124.csv"),
    ),
    "region": Source("https://github.com/eyvindson/Interface", ("schedules.csv.gz",)),
    "boreal": Source(
        "https://github.com/bshavazipour/Preference-learning-in-multi-scenario-MOP",
        ("Timber_revenues.csv", "Carbon_storage.csv", "Deadwood_volume.csv", "Combined_HA.csv"),
    ),
    "futures": Source(
        "https://github.com/bshavazipour/Preference-learning-in-multi-scenario-MOP", ("scenarios.csv.gz",)
    ),
    "tsa24": Source("https://github.com/UBC-FRESH/ws3", (*shapefile("stands"), "curve_points_table.csv")),
    "tasmania": Source(
        "https://github.com/mattwatts/RunMarxanTas",
        ("input.dat", "input/pu.dat", "input/spec.dat", "input/puvspr.dat", "input/bound.dat"),
    ),
    "chile": Source("https://github.com/Pyomo/pysp", ("stands.csv", "segments.csv")),
    "steiner": Source(
        "https://github.com/PACE-challenge/SteinerTree-PACE-2018-instances",
        tuple(f"{number}/{name}.csv" for number in ("011", "101") for name in ("stands", "segments")),
    ),
    "kluczbork": Source("https://github.com/Miraac/forest_data_viewer", shapefile("G_SUBAREA")),
}
