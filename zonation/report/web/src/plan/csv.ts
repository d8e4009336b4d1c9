// A plan as the plan.csv of a result folder.
import type { Payload } from "../payload";
import { type Plan, scheduleOf } from "./plans";

const cell = (text: string): string => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

export function planCsv(data: Payload, plan: Plan): string {
  const { stands, schedules } = data;
  const lines = stands.ids.map((id, stand) => {
    const schedule = scheduleOf(data, plan, stand);
    const zone = schedules.csvZones[schedules.csvZone[schedule]];
    const name = schedules.csvNames[schedules.name[schedule]];
    return `${cell(stands.csvIds[stand] ?? id)},${schedules.csvPeriod[schedule]},${cell(zone)},${cell(name)}\n`;
  });
  const text = `stand_id,period,zone,schedule\n${lines.join("")}`;
  return /\P{ASCII}/u.test(text) ? `\ufeff${text}` : text; // Excel takes a file for UTF-8 only if it has this mark
}
