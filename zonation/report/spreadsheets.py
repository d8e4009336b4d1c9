"""The tables of a result, as CSV files and as an Excel workbook."""

from pathlib import Path

import numpy as np
import pandas as pd

from zonation.errors import InputError
from zonation.files.safe_text import escape
from zonation.report.features import column_labels, schedule_uses
from zonation.report.marxan_output import marxan_tables
from zonation.report.summary import account, warnings_about
from zonation.results.patch_table import lists_patches
from zonation.results.records import FrontRecord, PlanRecord
from zonation.results.stand_table import PLAN_COLUMNS, describe_rows

EXCEL_ROWS, EXCEL_COLUMNS = 1_048_576, 16_384


def result_tables(answer: PlanRecord | FrontRecord) -> dict[str, pd.DataFrame]:
    ids, table, tables = pd.Index(answer.model.forest.ids, name="stand_id"), answer.model.schedules, {}
    if isinstance(answer, FrontRecord):
        tables["front"] = answer.to_dataframe().reset_index()
        plans = answer.genes[:, : len(ids)] if table.names is None else table.name_of(table.rows(answer.genes))
        tables["plans"] = pd.DataFrame(plans.T, ids, answer.plan_ids.astype(str), dtype=plans.dtype).reset_index()
        if (weights := answer.boundary_weights) is not None:
            tables["boundary_weights"] = weights
    else:
        stands, shares = answer.to_dataframe(), answer.schedule_shares
        if shares is None:
            tables["plan"] = stands[PLAN_COLUMNS]
            tables |= {"actions": answer.actions} if table.has_openings else {}
            tables |= {"patches": answer.patches} if lists_patches(answer.model) else {}
            tables |= {"changes": answer.changes} if table.baseline else {}
            tables |= {"roads": answer.roads, "deliveries": answer.deliveries} if table.network else {}
        elif table.names is None:
            tables["shares"] = stands.iloc[:, : table.counts.max() + 1]
        else:
            tables["shares"] = pd.DataFrame(
                describe_rows(answer.model, np.flatnonzero(shares)) | {"share": shares[shares != 0]}
            )
        if any(outcome.group for outcome in answer.model.outcomes.values()):
            tables["groups"] = answer.groups
        if table.futures:
            tables["futures"] = answer.futures
        if answer.draws is not None:
            tables["draws"] = answer.draws
        if answer.runs is not None:
            tables |= {
                "runs": answer.runs.reset_index(),
                "reserve_frequency": stands[["stand_id", "reserve_frequency"]],
            }
        if answer.replacement_cost is not None:
            tables["replacement_cost"] = stands[["stand_id", "replacement_cost"]]
        if answer.weight_ranges is not None:
            tables["weight_ranges"] = answer.weight_ranges.reset_index()
    tables |= marxan_tables(answer)
    return tables if answer.history is None else tables | {"history": answer.history}


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Excel takes a file for UTF-8 only if it starts with a mark. Plain ASCII has none, which suits every reader."""
    texts = {name: _escaped(cells) for name, cells in table.items() if pd.api.types.is_string_dtype(cells)}
    safe = pd.DataFrame(dict(table.items()) | texts).rename(columns=escape)
    words = (cells.unique().tolist() for _, cells in safe.items() if not pd.api.types.is_numeric_dtype(cells))
    is_ascii = all("".join(map(str, some)).isascii() for some in (safe.columns, *words))
    encoding = "utf-8" if is_ascii else "utf-8-sig"
    safe.to_csv(path, index=False, lineterminator="\n", encoding=encoding, errors="backslashreplace")


def _escaped(cells: pd.Series) -> pd.Series:
    changed = {text: safe for text in cells.dropna().unique().tolist() if (safe := escape(text)) != text}
    return cells.map(lambda text: changed.get(text, text)) if changed else cells


def _hard_limits(result: PlanRecord) -> pd.DataFrame:
    limits, columns = result.model.limits, np.array(result.model.columns, dtype=object)
    table = {
        "outcome": columns[limits.slot],
        "side": np.where(limits.under > 0, "min", "max"),
        "limit": limits.targets(result.values),
    }
    achieved = result.values[limits.slot]
    holds = np.where(np.isnan(achieved), None, limits.amounts(result.values) == 0)  # the LP leaves some unmeasured
    return pd.DataFrame(table | {"achieved": achieved, "holds": holds})


def write_workbook(answer: PlanRecord | FrontRecord, tables: dict[str, pd.DataFrame], path: Path) -> None:
    import xlsxwriter

    if isinstance(answer, PlanRecord):
        totals = pd.Series([answer.penalty, *answer.values], ["penalty", *answer.model.columns]).dropna()
        labels = column_labels(answer.model)
        tables = {
            "goals": answer.goals.rename(columns={"under": "weight_under", "over": "weight_over"}).reset_index(),
            **({"hard_limits": _hard_limits(answer)} if answer.model.settings.constraints else {}),
            "outcomes": pd.DataFrame(
                {
                    "outcome": totals.index,
                    "value": totals.to_numpy(),
                    "unit": [labels[name][1] for name in totals.index],
                }
            ),
            **({} if answer.model.schedules.names is None else {"schedules": schedule_uses(answer).reset_index()}),
            **tables,
        }
        if answer.genes is not None or answer.model.schedules.names is None:
            tables["shares" if answer.genes is None else "plan"] = answer.to_dataframe()
    plan = answer.plan(1) if isinstance(answer, FrontRecord) else answer
    tables = tables | {"notes": pd.DataFrame({"note": warnings_about(plan) + account(plan) + plan.model.forest.notes})}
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
                    elif pd.notna(cell) and np.isinf(cell) and name in ("plan", "replacement_cost"):
                        sheet.write_string(row, column, "inf")  # an empty cell is a locked stand's
                    elif pd.notna(cell) and np.isfinite(cell):
                        sheet.write_number(
                            row, column, cell, large if isinstance(cell, float) and abs(cell) >= 1000 else None
                        )
