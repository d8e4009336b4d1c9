// Start: read the payload and the address, and from then on draw the page whenever the state changes.
import { render } from "preact";
import { addressWriter, followLayout } from "./browser";
import { addressOf, readAddress } from "./choice/address";
import { searcher } from "./live/searching";
import { messageOf, postOnce } from "./live/server";
import { Page } from "./page";
import { applied, firstState, hear, restore, type Update } from "./state";
import { unpack } from "./unpack";
import { viewer } from "./view";

const data = await unpack(document.getElementById("data")?.textContent ?? "");
const root = document.getElementById("page") as HTMLElement;
const viewOf = viewer(data);
const writeAddress = addressWriter();
let state = firstState(data);

const update: Update = (change) => {
  const { choice } = state;
  state = applied(state, change);
  const view = viewOf(state);
  render(<Page {...{ data, state, view, update }} />, root);
  if (state.choice !== choice) writeAddress(addressOf(data, state.choice));
  search?.(state, view);
};
const search = data.isLive ? searcher(data, update) : null;
const fromAddress = () => restore(readAddress(data, state.plans, location.hash.slice(1)));

if (data.isLive) {
  const known = await postOnce("plans", {}).then(hear, (error) => ({ keptNote: messageOf(error) }));
  state = applied(state, known);
}
if (data.front) {
  state = applied(state, fromAddress());
  addEventListener("hashchange", () => update(fromAddress()));
}
document.title = data.title;
document.body.classList.toggle("front", Boolean(data.front));
root.replaceChildren();
update({});
followLayout(root.querySelector("main") as HTMLElement, update);
document.body.dataset.ready = "yes";
