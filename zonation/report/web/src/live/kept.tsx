// Plans kept under a name.
import { readWanted } from "../choice/address";
import { Button, Card, heading, type PageProps, row, Table } from "../parts";
import type { KeptPlan, Reply } from "../payload";
import { figureOf } from "../plan/plans";
import { penaltyOf } from "../plan/scoring";
import { keyFigures } from "../report/outcomes";
import { backToEarlier, hear, pin, type State, showKept } from "../state";
import { nameOf, settingsBroken } from "../view";
import { number } from "../words";
import { wantedOf } from "./searching";
import { messageOf, postOnce } from "./server";

const MOST_COLUMNS = 6;

export function Kept(props: PageProps) {
  const { data, state, view, update } = props;
  const { plan } = view;
  const act = async (doing: string, work: () => Promise<Reply>, then: Partial<State> = {}) => {
    if (state.isBusy) return;
    update({ isBusy: true, keptNote: doing });
    try {
      update(hear(await work()));
      update({ isBusy: false, keptNote: "", ...then });
    } catch (error) {
      update({ isBusy: false, keptNote: messageOf(error) });
    }
  };
  const keep = () => {
    if (!plan) return;
    const typed = state.keepName.trim();
    if (!typed && state.kept.some(({ key }) => key === plan.key)) {
      return update({
        keptNote: `This plan is kept already, as ${nameOf(plan, state.kept)}. To keep it again, type another name.`,
      });
    }
    // A plan is never kept under limits or locks that it breaks.
    const fits = !settingsBroken(data, view.limits, state.choice.locks, plan).length;
    const wanted = wantedOf(data, view.weights, fits ? view.limits : [], view.aims, fits ? state.choice.locks : []);
    const message = {
      name: typed || freeName(state.kept, plan.number),
      genes: Array.from(plan.genes),
      key: plan.key,
      wanted,
    };
    act("", () => postOnce("keep", message), { keepName: "" });
  };
  const tools = (
    <>
      <input
        type="text"
        id="keep-name"
        maxLength={100}
        placeholder="A name"
        aria-label="A name for this plan"
        value={state.keepName}
        onInput={(event) => update({ keepName: event.currentTarget.value })}
        onKeyDown={(event) => event.key === "Enter" && !event.repeat && keep()}
      />
      <Button id="keep" disabled={!plan} onClick={keep}>
        Keep this plan
      </Button>
    </>
  );
  const figures = keyFigures(data).slice(0, MOST_COLUMNS);
  return (
    <Card id="kept" title="Kept plans" class="wide screen-only" tools={tools}>
      <p id="kept-note" role="status">
        {state.keptNote}
      </p>
      {state.kept.length > 0 && (
        <Table id="kept" heads={["Name", ...figures.map(heading), "Penalty now", ""]}>
          {state.kept.map((kept) => keptRow(props, kept, act))}
        </Table>
      )}
      {state.earlier && (
        <p class="hint">
          Showing a kept plan brought back its weights, limits, aims and locks.{" "}
          <Button id="back-to-earlier" onClick={() => update(backToEarlier)}>
            Go back to the settings from before
          </Button>
        </p>
      )}
    </Card>
  );
}

/** Plans are numbered anew when the front is made again, so a number may be taken. */
function freeName(kept: KeptPlan[], plan: number): string {
  let name = `Plan ${plan}`;
  for (let copy = 2; kept.some((one) => one.name === name); copy++) name = `Plan ${plan} (${copy})`;
  return name;
}

function keptRow(
  { data, state, view, update }: PageProps,
  kept: KeptPlan,
  act: (doing: string, work: () => Promise<Reply>) => void,
) {
  const { name } = kept;
  const { noise } = data.scoring;
  const figures = keyFigures(data).slice(0, MOST_COLUMNS);
  const plan = state.plans.find(({ key }) => key === kept.key);
  const button = (label: string, onClick: () => void, disabled = false) => (
    <Button label={`${label}: ${name}`} {...{ onClick, disabled }}>
      {label}
    </Button>
  );
  const forget = button("Forget", () => confirm(`Forget “${name}”?`) && act("", () => postOnce("forget", { name })));
  const fault = plan
    ? !plan.feasible && "It breaks a rule that the problem now has."
    : `It can’t be shown. ${kept.fault ?? "Reload the page."}`;
  const title = (
    <td class="wraps">
      <b>{name}</b>
      {kept.saved && <small class="saved">Saved in the front’s folder, as {kept.saved}</small>}
      {fault && <small class="fault">{fault}</small>}
    </td>
  );
  if (!plan) return row([title, ...figures.map(() => ""), "", <td class="buttons">{forget}</td>]);
  const isAsking = Boolean(view.asking?.question);
  return row([
    title,
    ...figures.map((figure) => number(figureOf(figure, plan), noise)),
    number(penaltyOf(view.terms, plan)),
    <td class="buttons">
      {button("Show", () => update(showKept(plan, readWanted(data, kept.wanted))))}
      {button("A", () => update(pin(0, plan)), isAsking)}
      {button("B", () => update(pin(1, plan)), isAsking)}
      {button("Save", () => act("Saving.", () => postOnce("save", { name })))}
      {forget}
    </td>,
  ]);
}
