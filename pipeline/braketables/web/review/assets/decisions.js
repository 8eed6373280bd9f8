// Sending decisions, the questions that come before some of them, and undoing them.
import { card, candidates, chosen, loadQueue, showAgain, showNext, table } from "./page.js";
import { byId, dropWaitingActions, post, say } from "./server.js";

const BAD_REQUEST = 400;
const CHANGED_MEANWHILE = 409;
const WARNING_ADVICE = "A decided value is trusted, and a build refuses trusted values that break a relation. If the page really prints this, flag a misprint.";
const ACCEPT_ALL_ADVICE = "They become trusted with the values in the grid. One Undo takes them all back.";

// Kept for each tab, and across a reload.
const undoTokens = JSON.parse(sessionStorage.getItem("undo") ?? "[]");
const keepTokens = () => sessionStorage.setItem("undo", JSON.stringify(undoTokens));
let onYes = null;

export const isAsking = () => !byId("question").hidden;

function ask({ lines, advice, yes, isWarning }, action) {
  onYes = action;
  dropWaitingActions();
  byId("warnings").replaceChildren(...lines.map((text) => Object.assign(document.createElement("li"), { textContent: text })));
  byId("advice").textContent = advice;
  byId("yes").textContent = yes;
  byId("as-misprint").hidden = !isWarning;
  Object.assign(byId("question"), { hidden: false, className: isWarning ? "alarming" : "" });
  say("Not saved.");
}

/** Any other key is ignored, so that a run of Enters cannot answer. */
export function answer(key) {
  if (!["y", "Escape"].includes(key) && (key !== "m" || byId("as-misprint").hidden)) return undefined;
  byId("question").hidden = true;
  return key === "y" ? onYes() : key === "m" ? flag("misprint") : cancel();
}

export function cancel() {
  byId("value").value = "";
  byId("notices").open = false;
  document.activeElement.blur();
  say("");
}

async function send(path, body) {
  try {
    return await post(path, { ...body, reason: byId("reason").value });
  } catch (error) {
    if (error.status === CHANGED_MEANWHILE) await showAgain(card.cell).catch(() => {});
    throw error;
  }
}

async function saved({ token, said }, cells) {
  undoTokens.push(token);
  keepTokens();
  say(said);
  await loadQueue();
  await showNext(cells, { changed: true });
}

async function decide(decision) {
  if (!card) return;
  const { cell, expect, seen } = card;
  const reply = await send("decide", { cell, expect, seen, ...decision });
  if (!reply.warnings) return saved(reply, [cell]);
  const question = { lines: reply.warnings, advice: WARNING_ADVICE, yes: "Save anyway", isWarning: true };
  return ask(question, () => decide({ ...decision, despite_warnings: true }));
}

export const flag = (action) => decide({ action });

export async function accept() {
  if (byId("value").value.trim()) return decide({ action: "type", text: byId("value").value });
  if (chosen()) return decide({ action: "accept", value: Number(chosen().value) });
  if (!card) return undefined;
  throw new Error(candidates().length ? "Choose a candidate first (Space), or type a value." : "Type the value, or flag the cell as illegible.");
}

export function choose(step) {
  const all = candidates();
  const place = all.indexOf(chosen());
  if (all.length) all.at(place < 0 ? Math.min(step, 0) : (place + step) % all.length).checked = true;
  byId("value").value = "";
  say("");
}

/** Accepts the marked cells of the current row, or of the whole view after a question. */
export async function acceptMarked(scope) {
  if (!table) return say("A row or a table is accepted in the table view (T).");
  if (byId("value").value.trim() || (chosen() && !chosen().defaultChecked)) throw new Error("Save this cell with Enter first; its new value is not in the grid yet.");
  const { row } = table.cells.find((each) => each.cell === card.cell);
  const marked = table.cells.filter((each) => each.listed && (scope === "table" || each.row === row));
  if (!marked.length) return say(`No cell of this ${scope} is marked.`);
  const body = { scope, cells: marked.map(({ cell, expect, value }) => ({ cell, expect, value })) };
  const reply = await send("accept", { ...body, preview: scope === "table" });
  if (!reply.accepted.length) throw new Error(reply.said);
  if (reply.token) return saved(reply, reply.accepted);
  return ask({ lines: [reply.said], advice: ACCEPT_ALL_ADVICE, yes: "Accept them" }, async () => {
    const done = await send("accept", body);
    if (!done.token) throw new Error(done.said);
    await saved(done, done.accepted);
  });
}

export async function undo() {
  if (!undoTokens.length) return say("This tab has nothing to undo.");
  const forget = () => {
    undoTokens.pop();
    keepTokens();
  };
  const reply = await post("undo", { token: undoTokens.at(-1) }).catch((error) => {
    // After any other failure, the same undo may work later.
    if (error.status === BAD_REQUEST || error.status === CHANGED_MEANWHILE) forget();
    throw error;
  });
  forget();
  say(reply.said);
  return showAgain(reply.cell);
}
