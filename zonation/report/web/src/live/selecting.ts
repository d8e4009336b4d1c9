// Stands that are selected for a lock. The text of their box is all that the state holds of them.
import { listStands } from "../choice/typing";
import type { Payload } from "../payload";
import type { Change } from "../state";

export function selectStands({ stands: { ids, forested } }: Payload, stands: number[]): Change {
  const own = [...new Set(stands)].filter((stand) => forested[stand]);
  return { selectionText: listStands(own.map((stand) => ids[stand])), lockNote: "" };
}
