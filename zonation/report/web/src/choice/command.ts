// The command that writes the shown plan's result folder.
import type { Payload } from "../payload";
import type { Plan } from "../plan/plans";
import type { View } from "../view";
import { requirementOf } from "./pick";

const PLAIN = /^[\w./:=+-]+$/;

/** Double quotes work in every shell, but only single quotes stop all expansion. */
export function quoted(word: string): string {
  if (PLAIN.test(word)) return word;
  return /^[\w./:=+<> -]+$/.test(word) ? `"${word}"` : `'${word.replaceAll("'", "'\\''")}'`;
}

/** cmd.exe knows only double quotes, and expands %NAME% even inside them. So each % stands outside, escaped. */
export function quotedForCmd(word: string): string {
  if (PLAIN.test(word)) return word;
  const inQuotes = (part: string) =>
    `"${part
      .replace(/(\\*)"/g, '$1$1""')
      .replace(/\\+$/, "$&$&")
      .replace(/[\r\n]/g, " ")}"`;
  return word
    .split("%")
    .map((part) => part && inQuotes(part))
    .join("^%");
}

/** The file holds no path, as it gets passed on. The result's folder is the one that it was opened from. */
export function folderOf({ protocol, host, pathname }: Pick<URL, "protocol" | "host" | "pathname">): string {
  if (protocol !== "file:") return ".";
  const file = decodeURIComponent(pathname).replace(/^\/(?=\w:)/, "");
  return (host && `//${host}`) + file.replace(/\/[^/]*$/, "") || "/";
}

export function pickWords(data: Payload, view: View, plan: Plan, folder: string): string[] {
  const weights = data.scoring.weights.flatMap(({ key, value }, place) =>
    view.weights[place] === value ? [] : ["--weight", `${key}=${view.weights[place]}`],
  );
  const limits = view.limits.flatMap((limit) => ["--require", requirementOf(limit)]);
  const aims = view.aims.flatMap(({ quantity, value }) => ["--aim", `${quantity.name}=${value}`]);
  const which = view.how === "best" ? [...limits, ...aims] : ["--plan", String(plan.number)];
  return ["zonation", "pick", folder, ...weights, ...which, "--out", `plan-${plan.number}`];
}
