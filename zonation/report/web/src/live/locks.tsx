// Locking stands, and what that costs.
import { useMemo } from "preact/hooks";
import { locked, mayTake, offersFor, targetLabel, targetName, unlocked } from "../choice/locks";
import { bestOf, verdictOnAim } from "../choice/pick";
import type { FrontProps } from "../front/controls";
import { Button, Card, heading, row, Select, Table } from "../parts";
import type { Plan } from "../plan/plans";
import { figureRows, keyFigures } from "../report/outcomes";
import { choose } from "../state";
import { isRanked, nameOf } from "../view";
import { count, number, signed, some } from "../words";
import { lockCost } from "./claims";
import { requestOf } from "./searching";
import { selectStands } from "./selecting";

const MOST_STANDS_NAMED = 60;

export function Locks(props: FrontProps) {
  const { data, state, view, update } = props;
  const { locks } = state.choice;
  const { stands, unknown, bare } = view.selection;
  const idsOf = (own: number[]) => own.map((stand) => data.stands.ids[stand]);
  const offers = useMemo(() => offersFor(data, stands), [data, stands]);
  const options = useMemo(
    () => offers.map((one): [string, string] => [targetName(data, one), targetLabel(data, one)]),
    [data, offers],
  );
  const chosen = Math.max(
    options.findIndex(([name]) => name === state.lockTarget),
    0,
  );
  const relock = (changed: typeof locks, lockNote = "") =>
    update(choose(() => ({ locks: changed }), { selectionText: "", lockNote }));
  const lock = () => {
    const unable = stands.filter((stand) => !mayTake(data, offers[chosen], stand));
    const notes = [
      unable.length && `Stand ${some(idsOf(unable), 20)} may not take that, and stays as it was.`,
      unknown.length && `There is no stand ${some(unknown, 20)}.`,
    ];
    relock(locked(data, locks, offers[chosen], stands), notes.filter(Boolean).join(" "));
  };
  const freed = useMemo(() => unlocked(locks, stands), [locks, stands]);
  const sizeOf = (own: typeof locks) => own.reduce((total, one) => total + one.stands.length, 0);
  const notes = [
    stands.length && `${count(stands.length, "stand")} selected.`,
    unknown.length && `There is no stand ${some(unknown, 20)}.`,
    bare.length && `Stand ${some(idsOf(bare))} is not forest, so it can’t be locked.`,
  ];
  return (
    <Card
      id="locks"
      title="Lock stands"
      class={data.ground ? "screen-only" : "wide screen-only"}
      tools={
        <Button id="unlock-all" disabled={!locks.length} onClick={() => relock([])}>
          Unlock all
        </Button>
      }
      hint={`${data.ground ? "Click stands on the map, or draw a loop around them. Or type" : "Type"} their ids, or paste a column of them.`}
    >
      <textarea
        id="lock-stands"
        rows={2}
        aria-label="Selected stands"
        aria-invalid={unknown.length > 0}
        value={state.selectionText}
        onInput={(event) => update({ selectionText: event.currentTarget.value, lockNote: "" })}
      />
      <p class="tools">
        <Select
          id="lock-to"
          label="To"
          value={options[chosen]?.[0] ?? ""}
          options={options}
          onChoose={(lockTarget) => update({ lockTarget })}
        />
        <Button id="lock" disabled={!offers.length} onClick={lock}>
          Lock
        </Button>
        <Button id="unlock" disabled={sizeOf(freed) === sizeOf(locks)} onClick={() => relock(freed)}>
          Unlock
        </Button>
      </p>
      <p id="lock-note" class="hint" role="status">
        {state.lockNote || notes.filter(Boolean).join(" ")}
      </p>
      {locks.length > 0 && (
        <Table id="locks" heads={["Locked to", "Stands", ""]}>
          {locks.map((one) =>
            row([
              targetLabel(data, one),
              <td class="wraps">{some(idsOf(one.stands), MOST_STANDS_NAMED)}</td>,
              <Button onClick={() => update(selectStands(data, one.stands))}>Select</Button>,
            ]),
          )}
        </Table>
      )}
      <Cost {...props} stands={sizeOf(locks)} />
    </Card>
  );
}

function Cost({ data, front, state, view, stands }: FrontProps & { stands: number }) {
  const { withinLimits, inView, terms, aims } = view;
  const isWeighed = state.choice.method !== "questions" && isRanked(terms, aims);
  const [free, held] =
    stands && isWeighed ? [withinLimits, inView].map((plans) => bestOf(front, plans, terms, aims)) : [];
  const locked = stands ? `${count(stands, "stand")} locked.` : "No stand is locked.";
  if (!free || !held) {
    return (
      <p id="lock-summary">
        {locked} {stands > 0 && !isWeighed && "To see what that costs, choose by a weight or an aim."}
      </p>
    );
  }
  const isFinal = state.ending?.kind === "done" && state.ending.request === requestOf(data, state, view);
  const aimed = aims.map((aim) => {
    const [before, after] = [free, held].map((plan) => verdictOnAim(front, aim, plan).achieved);
    return row([heading(aim.quantity), number(before), number(after), signed(after - before, data.scoring.noise)]);
  });
  const others = keyFigures(data).filter(({ name }) => !aims.some(({ quantity }) => quantity.name === name));
  const head = (what: string, plan: Plan) => `${what}: ${nameOf(plan, state.kept)}`;
  return (
    <>
      <p id="lock-summary">
        {locked} {lockCost(data, front, terms, aims, free, held, isFinal)}
      </p>
      <Table id="lock-cost" heads={["The best known", head("No locks", free), head("Locked", held), "Change"]}>
        {aimed}
        {figureRows(data, others, [free, held])}
      </Table>
    </>
  );
}
