"""The tables of a result, as CSV files and as an Excel workbook."""

from pathlib import Path

import numpy as np
import pandas as pd

from zonation.errors import InputError
from zonation.files.safe_text import escape
from zonation.report.summary import account, warnings_about
from zonation.results.front import Front
from zonation.results.result import Result

EXCEL_ROWS, EXCEL_COLUMNS = 1_048_576, 16_384


def result_tables(answer: Result | Front) -> dict[str, pd.DataFrame]:
    ids, tables = pd.Index(answer.problem.forest.ids, name="stand_id"), {}
    if isinstance(answer, Front):
        tables["front"] = answer.to_dataframe().reset_index()
        tables["plans"] = pd.DataFrame(answer._plans.T, ids, answer._ids.astype(str)).reset_index()
    else:
        stands = answer.to_dataframe()
        if answer.shares is None:
            tables["plan"] = stands[["stand_id", "period", "zone"]]
        else:
            tables["shares"] = stands.iloc[:, : answer.problem.periods + 2]
        if answer.runs is not None:
            tables |= {
                "runs": answer.runs.reset_index(),
                "reserve_frequency": stands[["stand_id", "reserve_frequency"]],
            }
        if answer.weight_ranges is not None:
            tables["weight_ranges"] = answer.weight_ranges.reset_index()
    return tables if answer.history is None else tables | {"history": answer.history}


def write_csv(table: pd.DataFrame, path: Path) -> None:
    safe = table.assign(**{name: table[name].map(escape) for name in ("stand_id", "goal") if name in table})
    safe.rename(columns=escape).to_csv(path, index=False, lineterminator="\n")


def _hard_limits(result: Result) -> pd.DataFrame:
    limits, columns = result.problem._limits, np.array(result.problem._columns, dtype=object)
    table = {"outcome": columns[limits.slot], "side": np.where(limits.under > 0, "min", "max"), "limit": limits.target}
    achieved = result._values[limits.slot]
    holds = np.where(np.isnan(achieved), None, limits.amounts(result._values) == 0)  # the LP leaves some unmeasured
    return pd.DataFrame(table | {"achieved": achieved, "holds": holds})


def write_workbook(answer: Result | Front, tables: dict[str, pd.DataFrame], path: Path) -> None:
    import xlsxwriter

    if isinstance(answer, Result):
        totals = pd.Series([answer.penalty, *answer._values], ["penalty", *answer.problem._columns]).dropna()
        tables = {
            "goals": answer.goals.rename(columns={"under": "weight_under", "over": "weight_over"}).reset_index(),
            **({"hard_limits": _hard_limits(answer)} if answer.problem.constraints else {}),
            "outcomes": pd.DataFrame({"outcome": totals.index, "value": totals.to_numpy()}),
            **tables,
            "plan" if answer.shares is None else "shares": answer.to_dataframe(),
        }
    plan = answer.plan(1) if isinstance(answer, Front) else answer
    tables = tables | {
        "notes": pd.DataFrame({"note": warnings_about(plan) + account(plan) + plan.problem.forest.notes})
    }
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        bold, large = book.add_format({"bold": True}), book.add_format({"num_format": "#,##0"})
        for name, table in tables.items():
            if len(table) >= EXCEL_ROWS or table.shape[1] > EXCEL_COLUMNS:
                raise InputError(f"The table {name} is larger than an Excel sheet. Use its CSV file.")
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 1)
            for column, title in enumerate(table.columns):
                least = {"notes": 100, "plans": 5}.get(name, 22 if title in ("goal", "outcome") else 14)
                sheet.set_column(column, column, max(len(title) + 3, least))
                sheet.write_string(0, column, title, bold)
            for row, cells in enumerate(table.itertuples(index=False), 1):
                for column, cell in enumerate(cells):
                    if isinstance(cell, str):  # never a formula or a link
                        sheet.write_string(row, column, cell)
                    elif isinstance(cell, bool | np.bool_):
                        sheet.write_boolean(row, column, bool(cell))
                    elif pd.notna(cell) and np.isfinite(cell):
                        sheet.write_number(
                            row, column, cell, large if isinstance(cell, float) and abs(cell) >= 1000 else None
                        )
