// Talking to `zonation explore`.
import type { Reply } from "../payload";

type Action = "plans" | "search" | "hold" | "keep" | "forget" | "save";
const GONE =
  "The server has stopped, so nothing can be searched for or kept. Start `zonation explore` again, and open its new " +
  "address. To take your settings along, add the part of this page’s address from # on.";

/** Whether it fails before it answers or in the middle of an answer, the browser says only "network error". */
const orGone = <Value>(work: Promise<Value>): Promise<Value> => work.catch(() => Promise.reject(new Error(GONE)));

/** Resolves once the server has taken the request, to its replies as they come. */
export async function post(action: Action, message: object): Promise<AsyncGenerator<Reply>> {
  const response = await orGone(
    fetch(`/${action}${location.search}`, { method: "POST", body: JSON.stringify(message) }),
  );
  if (!response.ok || !response.body) throw new Error(await orGone(response.text()));
  return repliesIn(response.body.pipeThrough(new TextDecoderStream()).getReader());
}

async function* repliesIn(reader: ReadableStreamDefaultReader<string>): AsyncGenerator<Reply> {
  let rest = "";
  for (let part = await orGone(reader.read()); !part.done; part = await orGone(reader.read())) {
    const lines = (rest + part.value).split("\n");
    rest = lines.pop() ?? "";
    for (const line of lines) yield JSON.parse(line);
  }
}

export async function postOnce(action: Action, message: object): Promise<Reply> {
  for await (const reply of await post(action, message)) return reply;
  throw new Error(GONE);
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
