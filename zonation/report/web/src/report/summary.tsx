// What the plan does, at the top of the page.
import { sum } from "d3-array";
import type { ComponentChild } from "preact";
import type { PageProps } from "../parts";
import type { Harvest, Payload } from "../payload";
import { figureOf, isOfNothing, outcomeNamed, type Plan, zonesOf } from "../plan/plans";
import type { Verdict } from "../plan/scoring";
import type { View } from "../view";
import { count, number, withUnit } from "../words";

const tile = (id: string, label: string, value: ComponentChild, unit = "", note = "", kind = "") => (
  <div class={`tile ${kind}`}>
    <small>{label}</small>
    <b>
      <span id={id}>{value}</span>
      {unit.length < 3 ? "\u00a0" : " "}
      <small>{unit}</small>
    </b>
    {note && <small>{note}</small>}
  </div>
);

const sizeUnit = (data: Payload): string => (data.stands.hasArea ? data.areaUnit : "stands");
const wholePercent = (share: number): string =>
  `${number(+(100 * share).toFixed(share < 0.01 || share > 0.99 ? 1 : 0))}%`;
const rounded = (value: number, noise: number): string =>
  number(Math.abs(value) >= 100 ? Math.round(value) : value, noise);

export function Summary({ data, state, view }: PageProps) {
  const { plan } = view;
  if (!plan) return <section id="tiles">{tile("no-plan", "Chosen plan", view.whyNone)}</section>;
  const { harvests, headlines, noise } = data.scoring;
  const names = state.kept.filter(({ key }) => key === plan.key).map(({ name }) => `“${name}”`);
  const known = headlines.filter((figure) => !Number.isNaN(figureOf(figure, plan)));
  return (
    <>
      <p id="lead" class={data.front ? "wide print-only" : "wide"}>
        {lead(data, plan, view.verdicts)}
      </p>
      <section id="tiles" aria-live="polite">
        {data.front &&
          tile("chosen", howChosen(view), plan.number, "", names.length ? `Kept as ${names.join(", ")}` : "")}
        {harvests.map((one, place) =>
          tile(
            `harvest-${place}`,
            `${one.label} ${perOf(one)}`,
            rounded(ratesOf(data, plan, one).mean, noise),
            one.unit,
            "on average",
          ),
        )}
        {known.map((figure) =>
          isOfNothing(data, figure.name, figureOf(figure, plan))
            ? tile(`outcome-${figure.name}`, figure.label, "None")
            : tile(
                `outcome-${figure.name}`,
                figure.label,
                number(figureOf(figure, plan), noise),
                figure.unit,
                figure.note,
              ),
        )}
        {zonesOf(data, plan).map(({ label, size, share }, place) =>
          tile(
            `zone-${place}`,
            `Zone: ${label}`,
            rounded(size, 0),
            sizeUnit(data),
            `${wholePercent(share)} of the forest`,
          ),
        )}
        {rulesTile(view.verdicts)}
      </section>
    </>
  );
}

function howChosen({ how, inView, asking }: View): string {
  if (how === "hand") return "Chosen by hand";
  if (how === "first") return `First of ${number(inView.length)} in view`;
  if (asking) return `Best guess ${asking.question ? "so far" : `of ${number(asking.among)}`}`;
  return `Best of ${number(inView.length)} in view`;
}

function tally(verdicts: Verdict[]) {
  const broken = verdicts.filter(({ isBroken }) => isBroken).length;
  const unknown = verdicts.filter(({ isKnown }) => !isKnown).length;
  const eased = verdicts.filter(({ rule }) => rule.eased.length).length;
  return { broken, unknown, eased, kept: verdicts.length - broken - unknown };
}

function rulesTile(verdicts: Verdict[]) {
  if (!verdicts.length) return null;
  const { broken, unknown, eased, kept } = tally(verdicts);
  const notes = [broken && `${broken} broken`, eased && `${eased} eased`, unknown && `${unknown} not measured`];
  const note = notes.filter(Boolean).join(", ");
  return tile("rules-kept", "Rules kept", `${kept} of ${verdicts.length}`, "", note, broken ? "broken" : "");
}

function lead(data: Payload, plan: Plan, verdicts: Verdict[]): string {
  const { scoring } = data;
  const sentences: string[] = [];
  const [harvest] = scoring.harvests;
  if (harvest) sentences.push(...harvestInWords(data, plan, harvest));
  const npv = scoring.headlines.find(({ name }) => name === "npv");
  if (npv)
    sentences.push(`The net present value is ${withUnit(number(figureOf(npv, plan), scoring.noise), npv.unit)}.`);
  const { broken, unknown, eased, kept } = tally(verdicts);
  const all = ["its one rule", "both of its rules"][verdicts.length - 1] ?? `all ${verdicts.length} of its rules`;
  const subject = sentences.length ? "The plan" : "This plan";
  if (broken)
    sentences.push(`${subject} breaks ${verdicts.length === 1 ? all : `${broken} of its ${verdicts.length} rules`}.`);
  else if (unknown)
    sentences.push(`${subject} keeps ${count(kept, "rule")}, and ${number(unknown)} can't be measured on it.`);
  else if (kept)
    sentences.push(`${subject} keeps ${all}${eased ? `, with ${eased} eased where no plan could meet it` : ""}.`);
  if (data.onePlan?.isInShares)
    sentences.push("It may split a stand between schedules, so it can't be carried out as it is.");
  return [...sentences, ...data.remarks].join(" ");
}

const perOf = ({ isYearly }: Harvest): string => (isYearly ? "a year" : "a period");

/** For a year, or else a period: the mean, and in the first period and the last. */
function ratesOf(data: Payload, plan: Plan, { outcomes, lengths }: Harvest) {
  const volumes = lengths.map((_, period) =>
    sum(outcomes, (name) => plan.values[outcomeNamed(data, name).slots[period]]),
  );
  const last = lengths.length - 1;
  return { mean: sum(volumes) / sum(lengths), first: volumes[0] / lengths[0], last: volumes[last] / lengths[last] };
}

/** A mean alone would hide a harvest that falls. */
function harvestInWords(data: Payload, plan: Plan, harvest: Harvest): string[] {
  const { scoring, stands, areaUnit } = data;
  const { periods } = data.calendar;
  const { mean, first, last } = ratesOf(data, plan, harvest);
  const volume = (value: number) => withUnit(rounded(value, scoring.noise), harvest.unit);
  const span = count(sum(harvest.lengths), harvest.isYearly ? "year" : "period");
  const what = harvest.label === "Harvest" ? "" : ` of “${harvest.label}”`;
  const ends = harvest.lengths.length > 1 ? `: ${volume(first)} at the start, and ${volume(last)} at the end` : "";
  const sentence = `Over ${span}, this plan harvests ${volume(mean)}${what} ${perOf(harvest)} on average${ends}.`;
  const column = scoring.periodColumns.findIndex(({ name }) => name === "area_cut");
  const felled = stands.hasArea && column >= 0 ? plan.figures[column * (periods + 1) + periods] : 0;
  const area = withUnit(number(+(felled / sum(harvest.lengths)).toPrecision(3)), areaUnit);
  const fellings = felled ? [`Final fellings cover ${area} ${perOf(harvest)}.`] : [];
  const ending = harvest.lengths.length < periods ? ["The last period has no cuts, and only shows what is left."] : [];
  return [sentence, ...fellings, ...ending];
}
