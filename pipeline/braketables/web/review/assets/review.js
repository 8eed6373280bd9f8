// The review page. The server sends escaped HTML; this script moves between cells and sends decisions.
"use strict";

const byId = (id) => document.getElementById(id);
const valueField = byId("value");
const reasonField = byId("reason");
const main = document.querySelector("main");
const POLL_MS = 500;
const BAD_REQUEST = 400;
const CHANGED_MEANWHILE = 409;

let state = { version: 0, waiting: [] };
let card = null;
// A decision that drew a warning and waits for an answer.
let warned = null;
const skipped = new Set();
const visited = [];
// Kept for each tab, and across a reload.
const undoTokens = JSON.parse(sessionStorage.getItem("undo") ?? "[]");

// Actions run one after another, so that a key pressed early is neither lost nor given to the wrong cell.
const actions = [];
let running = false;

async function enqueue(action) {
  actions.push(action);
  if (running) return;
  running = true;
  document.body.setAttribute("aria-busy", "true");
  while (actions.length) {
    try {
      await actions.shift()();
    } catch (error) {
      // The keys that follow were meant for a page on which this had worked.
      actions.length = 0;
      say(error.message, "error");
    }
  }
  running = false;
  document.body.setAttribute("aria-busy", "false");
}

function say(text, kind = "") {
  Object.assign(byId("message"), { textContent: text, className: kind });
}

async function request(path, body) {
  const options = body && { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(path, options).catch(() => {
    throw new Error("The server does not answer. Run braketables review again; what was saved is kept.");
  });
  if (response.status === 204) return null;
  const answer = await response.json().catch(() => ({}));
  if (!response.ok) throw Object.assign(new Error(answer.error ?? `The server failed (${response.status}).`), { status: response.status });
  return answer;
}

const candidates = () => [...document.querySelectorAll("[name=candidate]")];
const chosen = () => candidates().find((each) => each.checked);
const fetchCard = (cell) => request(`card?${new URLSearchParams({ cell })}`);

function markCurrent() {
  for (const item of byId("queue").querySelectorAll("[data-cell]")) {
    if (item.dataset.cell === card?.cell) item.setAttribute("aria-current", "true");
    else item.removeAttribute("aria-current");
  }
}

function takeState(news) {
  state = news;
  const wasOpen = byId("queue").querySelector("details")?.open;
  for (const [id, html] of Object.entries(state.parts)) byId(id).innerHTML = html;
  if (wasOpen) byId("queue").querySelector("details")?.setAttribute("open", "");
  byId("resolving").hidden = !state.resolving;
  markCurrent();
}

function dropWarning() {
  warned = null;
  byId("warning").hidden = true;
}

async function show(cell, { remember = true } = {}) {
  const next = cell ? await fetchCard(cell) : null;
  if (remember && card && card.cell !== cell) visited.push(card.cell);
  card = next;
  byId("card").innerHTML = card?.html ?? "";
  byId("done").hidden = Boolean(card);
  valueField.value = reasonField.value = "";
  main.focus({ preventScroll: true });
  dropWarning();
  markCurrent();
  history.replaceState(null, "", card ? `#${new URLSearchParams({ cell })}` : location.pathname);
  main.scrollTop = 0;
  scrollTo(0, 0);
  const queue = byId("queue");
  const item = byId("waiting").querySelector("[aria-current]");
  if (item) queue.scrollTop += item.getBoundingClientRect().top - queue.getBoundingClientRect().top - queue.clientHeight / 3;
}

/** The most consequential cell that has not been skipped; after the last, the skipped ones come again. */
async function showNext() {
  if (state.waiting.every((cell) => skipped.has(cell))) skipped.clear();
  await show(state.waiting.find((cell) => !skipped.has(cell)));
}

/** Brings the open card up to date, leaving what has been chosen and typed. */
async function refreshCard() {
  if (!card) return state.waiting.length && showNext();
  const fresh = await fetchCard(card.cell);
  if (fresh.html === card.html || warned) return;
  const choice = chosen()?.value;
  byId("card").innerHTML = fresh.html;
  // Enter must not accept another number than the one that was seen.
  for (const each of candidates()) each.checked = each.value === choice;
  // `seen` and `expect` stay, so that a decision made elsewhere is refused once before it is replaced.
  card.html = fresh.html;
}

async function decide(decision) {
  if (!card) return;
  const { cell, expect, seen } = card;
  let answer;
  try {
    answer = await request("decide", { cell, expect, seen, reason: reasonField.value, ...decision });
  } catch (error) {
    if (error.status === CHANGED_MEANWHILE) await show(cell).catch(() => {});
    throw error;
  }
  if (answer.warnings) {
    warned = decision;
    actions.length = 0;
    byId("warnings").replaceChildren(...answer.warnings.map((text) => Object.assign(document.createElement("li"), { textContent: text })));
    byId("warning").hidden = false;
    return say("Not saved.");
  }
  undoTokens.push(answer.token);
  sessionStorage.setItem("undo", JSON.stringify(undoTokens));
  say(answer.said);
  takeState(await request("state"));
  await showNext();
}

async function accept() {
  if (valueField.value.trim()) return decide({ action: "type", text: valueField.value });
  if (chosen()) return decide({ action: "accept", value: Number(chosen().value) });
  if (card) throw new Error("Choose a candidate with ↑ and ↓, or type a value.");
}

async function undo() {
  if (!undoTokens.length) return say("This tab has nothing to undo.");
  const forget = () => {
    undoTokens.pop();
    sessionStorage.setItem("undo", JSON.stringify(undoTokens));
  };
  const answer = await request("undo", { token: undoTokens.at(-1) }).catch((error) => {
    // After any other failure, the same undo may work later.
    if (error.status === BAD_REQUEST || error.status === CHANGED_MEANWHILE) forget();
    throw error;
  });
  forget();
  say(answer.said);
  takeState(await request("state"));
  await show(answer.cell);
}

function choose(step) {
  const all = candidates();
  const place = all.indexOf(chosen());
  if (all.length) all.at(place < 0 ? Math.min(step, 0) : (place + step) % all.length).checked = true;
  valueField.value = "";
}

function skip() {
  if (card) skipped.add(card.cell);
  say("");
  return showNext();
}

function cancel() {
  valueField.value = "";
  document.activeElement.blur();
  say("");
}

const back = () => visited.length && show(visited.pop(), { remember: false });
const misprint = () => decide({ action: "misprint" });
const KEYS = new Map(Object.entries({
  Enter: accept, a: accept, m: misprint, i: () => decide({ action: "illegible" }),
  s: skip, ArrowRight: skip, b: back, ArrowLeft: back, u: undo, r: () => reasonField.focus(),
  ArrowDown: () => choose(1), ArrowUp: () => choose(-1), Escape: cancel,
}));
const NUMBER_KEY = /^[\d.,-]$/;

/** Does what a key means now. Text gets here only if it was typed while the page was busy or unfocused. */
function press(key) {
  const command = key.length === 1 ? key.toLowerCase() : key;
  if (warned) {
    if (command === "y") return decide({ ...warned, despite_warnings: true });
    if (command === "m") return misprint();
    if (command !== "Escape") return undefined;
    dropWarning();
    return cancel();
  }
  const inReason = document.activeElement === reasonField;
  if (inReason && (key === "Enter" || key === "Escape")) return reasonField.blur();
  const field = inReason ? reasonField : valueField;
  if (key === "Backspace") field.value = field.value.slice(0, -1);
  else if (key.length === 1 && (inReason || NUMBER_KEY.test(key) || (valueField.value && key !== " "))) field.value += key;
  else return KEYS.get(command)?.();
  return field.focus();
}

document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
  if (key.length > 1 && !KEYS.has(key) && key !== "Backspace") return;
  if ((key === "Enter" || key === " ") && target.matches("button, summary")) return;
  const editing = !warned && (target === reasonField || (target === valueField && valueField.value));
  const moves = key === "ArrowLeft" || key === "ArrowRight";
  if (editing && (moves || (!running && (key.length === 1 || key === "Backspace")))) return;
  if (key === " " && !running) return;
  event.preventDefault();
  // A key that is held down must not decide cell after cell.
  if (!event.repeat || key.startsWith("Arrow")) enqueue(() => press(key));
});

document.addEventListener("click", (event) => {
  const { key, cell } = event.target.closest("[data-key], [data-cell]")?.dataset ?? {};
  if (event.target.matches("[name=candidate]")) valueField.value = "";
  if (cell) enqueue(() => show(cell));
  if (key) {
    document.activeElement.blur();
    enqueue(() => (warned ? press(key) : KEYS.get(key)?.()));
  }
});

async function poll() {
  try {
    const known = state.version;
    const news = await request(`state?known=${known}`);
    if (news && state.version === known) {
      takeState(news);
      enqueue(refreshCard);
    }
  } catch (error) {
    say(error.message, "error");
  }
  setTimeout(poll, POLL_MS);
}

function showFromAddress() {
  const cell = new URLSearchParams(location.hash.slice(1)).get("cell");
  return cell ? show(cell).catch((error) => showNext().then(() => say(error.message, "error"))) : showNext();
}

addEventListener("hashchange", () => enqueue(showFromAddress));
enqueue(async () => {
  setTimeout(poll, POLL_MS);
  takeState(await request("state"));
  await showFromAddress();
});
