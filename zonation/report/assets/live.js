// The search behind the live page. It only sends better plans: the page still chooses among all that it knows.
const live = { asked: null, timer: null, queue: Promise.resolve() };
const SETTLE_MS = 60; // while a slider is dragged, only the front answers

// Resolves once the server has taken the request, to its replies as they come.
async function post(action, message) {
  const sent = fetch(`/${action}${location.search}`, { method: "POST", body: JSON.stringify(message) });
  const response = await sent.catch(() => Promise.reject(new Error("The server has stopped. Start `zonation explore` again, and open its new address.")));
  if (!response.ok) throw new Error(await response.text());
  return (async function* () {
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    for (let rest = "", part; !(part = await reader.read()).done; ) {
      const lines = (rest + part.value).split("\n");
      rest = lines.pop();
      yield* lines.map((line) => JSON.parse(line));
    }
  })();
}
const postOnce = async (action, message) => (await (await post(action, message)).next()).value;

const wanted = () => ({
  weights: Object.fromEntries(data.weights.map(({ key }, i) => [key, state.weights[i]])),
  require: requirements(),
  aim: Object.fromEntries(setAims().map(({ name, value }) => [name, value])),
  locks: locksToSend(),
});

// Returns the plan's place, whether it is new or not.
function addPlan({ genes, values, periods, links, oversized }) {
  const known = data.plans.findIndex((plan) => genes.every((gene, stand) => plan.genes[stand] === gene));
  return known >= 0 ? known : data.plans.push({ genes: Uint16Array.from(genes), values: Float64Array.from(values), periods: periods.map((value) => value ?? NaN), links, oversized }) - 1;
}

function tell(text, kind) {
  $("search-status").textContent = text;
  $("search-status").dataset.kind = kind;
}

// How the chosen plan compares with the best of the front itself.
function gain() {
  const before = bestOf(state.inView.filter((plan) => plan < data.count)), plan = state.chosen;
  if (plan === null || state.byHand !== null) return "";
  if (plan < data.count) return "The front’s own plan is the best that is known.";
  if (before === null) return "The front had no such plan.";
  if (setAims().length || !(penaltyOf(before) > 0)) return "This plan beats the front’s best.";
  return `This plan’s penalty is ${(100 * (1 - penaltyOf(plan) / penaltyOf(before))).toFixed(1)}% below the front’s best.`;
}

async function search(asked, message) {
  const current = () => asked === live.asked;
  try {
    const taken = live.queue.then(() => (current() ? post("search", message) : [])); // in order, so that the last one stands
    live.queue = taken.catch(() => {});
    for await (const reply of await taken) {
      if (reply.error) throw new Error(reply.error);
      if (reply.plan) (addPlan(reply.plan), update({ limits: true, byHand: state.byHand }));
      if (!current()) continue;
      if (!reply.done) tell(`Searching. ${gain()}`, "searching");
      else if (state.chosen !== null) return tell(`Search finished. ${gain()}`, "done");
      else return tell(`No plan was found within the limits and locks.${reply.broken.map((line) => ` In the nearest, ${line}.`).join("")}`, "error");
    }
    if (current()) tell("The search was stopped, by another tab or by the server.", "done");
  } catch (error) {
    if (current()) tell(error.message, "error");
  }
}

hooks.afterUpdate.push(() => {
  const message = wanted(), asked = JSON.stringify(message);
  if (asked === live.asked?.text) return;
  clearTimeout(live.timer);
  live.asked = { text: asked };
  live.timer = setTimeout(search, SETTLE_MS, live.asked, message);
  tell("Searching.", "searching");
});

hooks.setUp.push(() => document.body.classList.add("live"));
