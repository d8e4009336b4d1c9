// The reserve, patch by patch.
import { range, sum } from "d3-array";
import { Card, heading, type PlanProps, pure, row, Table } from "../parts";
import { outcomeNamed } from "../plan/plans";
import { count, number, writerFor } from "../words";

const [PATCHES, STAND, STANDS, AREA, CORE, BOUNDARY, SHAPE, FIGURES] = range(8); // as in Plans.patches

export const Patches = pure(({ data, plan }: PlanProps) => {
  const rows = range(0, plan.patches.length, FIGURES).map((first) => plan.patches.subarray(first, first + FIGURES));
  if (!rows.length) return null;
  const totalOf = (figure: number) => sum(rows, (own) => own[figure]);
  const sums = [
    { figure: AREA, label: "Area", unit: data.areaUnit },
    { figure: CORE, label: "Core", unit: data.areaUnit },
    { figure: BOUNDARY, label: "Boundary", unit: outcomeNamed(data, "reserve_boundary")?.unit ?? "m" },
  ]
    .filter(({ figure }) => !Number.isNaN(rows[0][figure]))
    .map((one) => ({ ...one, write: writerFor([totalOf(one.figure)]) }));
  const hasShape = !Number.isNaN(rows[0][SHAPE]);
  const core = data.schedules.cores.find(({ byPeriod }) => !byPeriod);
  const hint = [
    `The reserve is in ${number(totalOf(PATCHES))} ${totalOf(PATCHES) > 1 ? "patches" : "patch"}.`,
    core && `Core is more than ${number(core.width)} m from other forest.`,
    hasShape && "Shape is the boundary against that of a circle of the same area: 1 is round, and 3 is ragged.",
  ];
  const heads = ["Patch", data.stands.hasArea ? "Largest stand" : "First stand", "Stands", ...sums.map(heading)];
  const lastCell = (text: string) => (hasShape ? [text] : []);
  return (
    <Card id="patches" title="Patches of the reserve" hint={hint.filter(Boolean).join(" ")} class="long">
      <Table id="patches" heads={[...heads, ...lastCell("Shape")]}>
        {rows.map((own, place) => {
          const isOne = own[PATCHES] === 1;
          return row([
            ...(isOne ? [number(place + 1), data.stands.ids[own[STAND]]] : [count(own[PATCHES], "other"), ""]),
            number(own[STANDS]),
            ...sums.map(({ figure, write }) => write(own[figure])),
            ...lastCell(isOne && own[SHAPE] > 0 ? own[SHAPE].toFixed(2) : ""),
          ]);
        })}
        {row(
          [
            "All",
            "",
            number(totalOf(STANDS)),
            ...sums.map(({ figure, write }) => write(totalOf(figure))),
            ...lastCell(""),
          ],
          "total",
        )}
      </Table>
    </Card>
  );
});
