// The rules and goals, each against what the plan does.
import { group, min } from "d3-array";
import { Card, heading, type PlanProps, pure, row, Table } from "../parts";
import type { Payload, Term } from "../payload";
import { largestInWords } from "../plan/openings";
import { extentOf, isGroup, isOfNothing, outcomeNamed, type Plan } from "../plan/plans";
import { isWeighted, type Verdict, whenOf } from "../plan/scoring";
import { beside, count, number, withUnit } from "../words";

/** Such as " in periods 1 to 4", with the groups where the rule has several. */
function whereOf(data: Payload, terms: Term[], isShared: boolean): string {
  if (!isShared) return whenOf(data, terms);
  const parts = [...group(terms, ({ name }) => name)].map(
    ([name, own]) => `“${outcomeNamed(data, name).label}”${whenOf(data, own)}`,
  );
  return parts.length > 2
    ? ` for ${count(parts.length, "group")}${whenOf(data, terms)}`
    : ` for ${parts.join(" and ")}`;
}

function verdictInWords(data: Payload, { rule, isKnown, isBroken, missed, barred }: Verdict): string {
  if (!isKnown) return "Not measured";
  const isShared = rule.terms.some(({ name }) => name !== rule.terms[0].name);
  if (barred.length) return `Broken on ${count(barred.length, "stand")}`;
  if (isBroken) return `Broken${whereOf(data, missed, isShared)}`;
  if (!rule.eased.length) return "Kept";
  const slots = new Set(rule.eased);
  const eased = rule.terms.filter(({ slot }) => slots.has(slot));
  return `Kept, but eased to the best possible${whereOf(data, eased, isShared)}`;
}

function achieved(data: Payload, plan: Plan, { rule, isKnown, isBroken }: Verdict): string {
  if (!isKnown || !rule.terms.length || (rule.isBan && !isBroken)) return "";
  const largest = rule.isBan && largestInWords(data, plan, rule.terms[0]);
  if (largest) return `largest ${largest}`;
  const { unit } = data.scoring.columns[rule.terms[0].slot];
  if (rule.terms[0].factor) {
    const changes = rule.terms
      .map(({ slot, base }) => plan.values[slot] / plan.values[base] - 1)
      .filter(Number.isFinite);
    const signed = (share: number) => `${share < 0 ? "−" : "+"}${Math.abs(100 * share).toFixed(1)}%`;
    return changes.length ? [...new Set([Math.min(...changes), Math.max(...changes)].map(signed))].join(" to ") : "";
  }
  const eased = new Set(rule.eased);
  const slots = rule.terms.map(({ slot }) => slot).filter((slot) => !eased.has(slot));
  if (!slots.length) return "";
  const targeted = rule.terms.filter(({ slot }) => !eased.has(slot));
  if (targeted.some(({ name, target }) => name !== targeted[0].name && target !== targeted[0].target)) {
    const least = min(targeted, ({ slot, target }) => plan.values[slot] / target) ?? 0;
    if (rule.terms[0].under && outcomeNamed(data, targeted[0].name).slots.length === 1)
      return `lowest ${isBroken ? beside(100 * least, 100) : number(100 * least)}% of its target`;
  }
  const [lowest, highest] = extentOf(slots, [plan]);
  const { under, target } = rule.terms[0];
  const value = under ? lowest : highest;
  if (isOfNothing(data, rule.terms[0].name, value)) return "there is none";
  const text = withUnit(isBroken ? beside(value, target) : number(value, data.scoring.noise), unit);
  if (rule.terms.length === 1) return text;
  return `${under ? "lowest" : "highest"} ${text}${eased.size ? " where not eased" : ""}`;
}

export const Rules = pure(({ data, plan, verdicts }: PlanProps & { verdicts: Verdict[] }) => {
  if (!verdicts.length) return null;
  return (
    <Card id="rules" title="Rules" class="wide">
      <Table id="rules" heads={["Rule", "This plan", "Verdict"]}>
        {verdicts.map((verdict) => {
          const kind = verdict.isBroken ? "broken" : verdict.isKnown ? "kept" : "";
          const words = <td class={`wraps ${kind}`}>{verdictInWords(data, verdict)}</td>;
          return row([verdict.rule.text, <td class="wraps">{achieved(data, plan, verdict)}</td>, words]);
        })}
      </Table>
    </Card>
  );
});

export function aimOf(data: Payload, term: Term): string {
  if (data.scoring.openEnded.includes(term.name)) {
    const own = data.scoring.weights.find(({ goal }) => goal === term.name);
    return own?.sides[0] === "over" ? "minimise" : "maximise";
  }
  const sign = !term.under === !term.over ? "" : term.under ? "≥ " : "≤ ";
  return sign + number(term.target);
}

/** With no target among them, the goals' own values at the top say it all. */
export const Goals = pure(({ data, plan, terms }: PlanProps & { terms: Term[] }) => {
  const { columns, openEnded, noise } = data.scoring;
  const shown = terms.filter((term) => isWeighted(term) && !isGroup(data, term.name));
  if (shown.every(({ name }) => openEnded.includes(name))) return null;
  return (
    <Card id="goals" title="Goals" class="long">
      <Table id="goals" heads={["Goal", "Target", "This plan"]}>
        {shown.map((term) =>
          row([heading(columns[term.slot]), aimOf(data, term), number(plan.values[term.slot], noise)]),
        )}
      </Table>
    </Card>
  );
});
