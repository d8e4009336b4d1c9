// Numbers and stands' ids, as people type and paste them.
import { group } from "d3-array";

const POWERS = new Map([
  ["k", 3],
  ["thousand", 3],
  ["m", 6],
  ["mn", 6],
  ["mio", 6],
  ["million", 6],
  ["millions", 6],
  ["bn", 9],
  ["billion", 9],
]);
const CURRENCY = /\p{Sc}/u;
// In this order, so that 15,000 and 9.500 mean what they do where the page writes them.
const FORMS: [RegExp, string, string][] = [
  [/^(\d+\.?\d*|\.\d+)$/, ",", "."],
  [/^[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?$/, ",", "."],
  [/^(\d+,\d*|,\d+)$/, ".", ","],
  [/^[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/, ".", ","],
];

const tidy = (text: string): string =>
  text
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s'’_]/g, "")
    .replace(/[−–]/g, "-");

/** Such as 8e6, 9.5m, $9,500,000, 9.500.000 or 250 ha. NaN if it is no number in this unit. */
export function readNumber(typed: string, unit = ""): number {
  const own = tidy(unit);
  const whole = tidy(typed);
  const text = own && whole.endsWith(own) ? whole.slice(0, -own.length) : whole;
  const [, before, digits, exponent = "0", after] = text.match(/^([^\d.,]*)([\d.,]+)(?:e([+-]?\d+))?(\D*)$/) ?? [];
  if (!digits) return Number.NaN;
  // Another currency's sign than the unit's own would change the meaning.
  const bare = (part: string) => (CURRENCY.test(own) ? part : part.replace(CURRENCY, ""));
  const sign = bare(before.replace(own, ""));
  const power = bare(after) ? POWERS.get(bare(after)) : 0;
  const form = FORMS.find(([pattern]) => pattern.test(digits));
  if (!form || power === undefined || !["", "+", "-"].includes(sign)) return Number.NaN;
  const [, thousands, decimal] = form;
  const value = Number(`${sign}${digits.replaceAll(thousands, "").replace(decimal, ".")}e${Number(exponent) + power}`);
  return Math.abs(value) < 1e100 ? value : Number.NaN;
}

export interface Listed {
  stands: number[];
  unknown: string[];
}
export type StandReader = (text: string) => Listed;

/** As a spreadsheet would leave an id: 007 as 7, and 18 as 18.0. */
const loose = (id: string): string =>
  id
    .trim()
    .toLowerCase()
    .replace(/^'/, "")
    .replace(/^0+(?=\d+$)/, "")
    .replace(/^(\d+)\.0+$/, "$1");

const unquoted = (cell: string): string => (/^".*"$/.test(cell) ? cell.slice(1, -1).replaceAll('""', '"') : cell);

/** Ids may hold commas and spaces, so text is split at those only where it names no stand as it is. */
export function standReader(ids: string[], header: string): StandReader {
  let exact: Map<string, number> | undefined;
  let alike: Map<string, number | undefined> | undefined;
  let pieces: Map<string | undefined, number[]> | undefined; // of a stand that `forest.split` has cut up
  const find = (cell: string) => {
    exact ??= new Map(ids.map((id, stand) => [id, stand]));
    const stand = exact.get(cell) ?? exact.get(unquoted(cell));
    if (stand !== undefined) return stand;
    alike ??= ids.reduce((all, id, place) => all.set(loose(id), all.has(loose(id)) ? undefined : place), new Map());
    return alike.get(loose(unquoted(cell)));
  };
  const read = (text: string, [separator, ...finer]: RegExp[]): Listed => {
    const cell = text.trim();
    const stand = cell ? find(cell) : undefined;
    if (stand !== undefined) return { stands: [stand], unknown: [] };
    if (!cell || [header, "stand_id"].map(loose).includes(loose(cell))) return { stands: [], unknown: [] };
    pieces ??= group(ids.keys(), (own) => ids[own].match(/^(.+)\.\d+$/)?.[1]);
    if (pieces.has(cell)) return { stands: pieces.get(cell) ?? [], unknown: [] };
    if (!separator) return { stands: [], unknown: [cell] };
    const parts = cell.split(separator).map((part) => read(part, finer));
    const stands = parts.flatMap((part) => part.stands);
    const unknown = parts.flatMap((part) => part.unknown);
    // "Block 7" is one id that is wrong, and not the stand 7.
    return !finer.length && unknown.some((word) => !/\d/.test(word))
      ? { stands: [], unknown: [cell] }
      : { stands, unknown };
  };
  return (text) => {
    const { stands, unknown } = read(text, [/[\r\n\t]+/, /[,;]/, /\s+/]);
    return { stands: [...new Set(stands)], unknown };
  };
}

/** Text that a reader turns back into these ids. */
export const listStands = (ids: string[]): string => ids.join(ids.some((id) => /[,;]/.test(id)) ? "\n" : ", ");
