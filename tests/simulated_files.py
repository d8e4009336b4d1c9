"""Small tables with made-up figures, in the layouts of FVS and Heureka."""

import sqlite3
import zipfile
from contextlib import closing

import pandas as pd

ACRES = {"0101": 40, "0102": 25, "1201241020200500565680001": 60}
YEARS = (2025, 2035, 2045, 2055)
# The share that each management removes in each year. FVS never cuts in its last.
SHARES = {"NONE": (0, 0, 0, 0), "CC01": (1, 0, 0, 0), "THIN": (0.25, 1, 0, 0), "CC03": (0, 0, 1, 0)}


def fvs_tables():
    """Each stand starts with 4,000 ft³ an acre, and gains 800 in a cycle."""
    cases, summary, summary2 = [], [], []
    for stand, acres in ACRES.items():
        for name, shares in SHARES.items():
            case = f"{len(cases):08d}-7e1a"
            cases.append({"CaseID": case, "StandID": stand, "MgmtID": name, "RunTitle": "plan", "SamplingWt": acres})
            volume = 4000
            for year, share in zip(YEARS, shares, strict=True):
                left = volume * (1 - share)
                row = {"CaseID": case, "StandID": stand, "Year": year, "Age": year - 1960}
                row |= {"BA": volume / 20, "MCuFt": volume, "RMCuFt": volume - left}
                summary.append(row | {"ATBA": left / 20})
                summary2.append(row | {"RmvCode": int(share > 0)})
                summary2 += [row | {"RmvCode": 2, "BA": left / 20, "MCuFt": left, "RMCuFt": 0}] * (share > 0)
                volume = left + 800
    tables = {"FVS_Cases": cases, "FVS_Summary": summary, "FVS_Summary2": summary2}
    return {name: pd.DataFrame(rows) for name, rows in tables.items()}


def heureka_table():
    """Alternatives are numbered within a category. Period 0 is today, and a hectare gains 20 m³ in a period."""
    rows = []
    for stand, area in (("A1", 4), ("A2", 7), ("A3", 3)):
        for category, number, when in (("Even", 1, 1), ("Even", 2, 2), ("Even", 3, 3), ("Unmanaged", 1, None)):
            volume = 180
            for period in range(4):
                volume += 20
                cut = volume * (period == when)
                volume -= cut
                row = {"StandId": stand, "Category": category, "AlternativeNo": number, "Period": period}
                rows.append(row | {"RepresentedArea": area, "StandingVolume": volume, "SumVolumeCutTotal": cut})
    return pd.DataFrame(rows)


def write_database(path, tables):
    with closing(sqlite3.connect(path)) as database:
        for name, table in tables.items():
            table.to_sql(name, database, index=False)


def write_workbook(path, tables):
    with pd.ExcelWriter(path) as book:
        for name, table in tables.items():
            table.to_excel(book, sheet_name=name, index=False)


def write_zip(path, files):
    """From names to tables, texts or bytes."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, held in files.items():
            archive.writestr(name, held.to_csv(index=False) if isinstance(held, pd.DataFrame) else held)
