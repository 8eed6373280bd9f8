// What the page shows, and moving from cell to cell. The server sends escaped HTML.
import { byId, enqueue, get, say } from "./server.js";

const POLL_MS = 500;
const form = byId("filters");
const main = document.querySelector("main");

let queue = { version: 0, waiting: [], counts: [] };
// The table that the queue is open at.
let at = "";
export let card = null;
// In the table view: its cells, row by row.
export let table = null;
const passed = new Set();
const visited = [];
const filled = new Map();

export const inTableView = () => document.body.dataset.view === "table";
export const candidates = () => [...document.querySelectorAll("[name=candidate]")];
export const chosen = () => candidates().find((each) => each.checked);
const filters = () => Object.fromEntries(new FormData(form));

/** Leaves a part alone if it has not changed, so that it keeps its place and its picture. */
function fill(parts) {
  for (const [id, html] of Object.entries(parts)) {
    if (filled.get(id) !== html) byId(id).innerHTML = html;
    filled.set(id, html);
  }
}

function offer(select, all, values) {
  if (select.dataset.values === JSON.stringify(values)) return;
  const { value } = select;
  select.replaceChildren(new Option(all, ""), ...values.map((each) => new Option(each, each)));
  select.dataset.values = JSON.stringify(values);
  select.value = values.includes(value) ? value : "";
}

function offerFilters() {
  const { source, table: tables } = form.elements;
  offer(source, "All sources", [...new Set(queue.sources.map(([, name]) => name))]);
  offer(tables, "All tables", queue.sources.filter(([, name]) => ["", name].includes(source.value)).map(([id]) => id));
}

function takeQueue(answer) {
  queue = answer;
  fill(queue.parts);
  offerFilters();
  byId("resolving").hidden = !queue.resolving;
}

export async function loadQueue(tableId = at) {
  takeQueue(await get("state", { ...filters(), at: tableId }));
  at = tableId;
}

/** Scrolls a pane only if the current cell is out of its sight, and then to the middle. A card's panes are new, and always centred. */
function reveal(pane) {
  const current = pane.querySelector("[aria-current]") ?? pane.querySelector(".own");
  if (!current) return;
  const [inner, outer] = [current, pane].map((each) => each.getBoundingClientRect());
  const top = outer.top + (pane.querySelector("thead")?.offsetHeight ?? 0);
  const left = outer.left + (pane.querySelector(".stub")?.offsetWidth ?? 0);
  const [bottom, right] = [outer.top + pane.clientHeight, outer.left + pane.clientWidth];
  if (pane.closest("#card") || inner.top < top || inner.bottom > bottom) pane.scrollTop += (inner.top + inner.bottom - top - bottom) / 2;
  if (inner.left < left || inner.right > right) pane.scrollLeft += (inner.left + inner.right - left - right) / 2;
}

function markCurrent() {
  for (const each of document.querySelectorAll("[aria-current]")) each.removeAttribute("aria-current");
  if (!card) return;
  for (const each of document.querySelectorAll(`[data-cell="${CSS.escape(card.cell)}"]`)) each.setAttribute("aria-current", "true");
}

async function loadTable(cell) {
  table = cell && inTableView() ? await get("table", { ...filters(), cell }) : null;
  fill(table?.parts ?? { caption: "", picture: "", marks: "", grid: "" });
}

function keepInAddress() {
  const keys = Object.entries({ cell: card?.cell, view: inTableView() && "table", ...filters() }).filter(([, value]) => value);
  history.replaceState(null, "", keys.length ? `#${new URLSearchParams(keys)}` : location.pathname);
}

/** Opens a cell, or none. `changed` says that the table view is out of date. */
export async function show(cell, { remember = true, changed = false } = {}) {
  const next = cell ? await get("card", { cell }) : null;
  if (next && next.table !== at) await loadQueue(next.table);
  if (changed || !table?.cells.some((each) => each.cell === cell)) await loadTable(cell);
  if (remember && card && card.cell !== cell) visited.push(card.cell);
  card = next;
  byId("card").innerHTML = card?.html ?? "";
  byId("done").hidden = Boolean(card);
  byId("done").textContent = Object.values(filters()).some(Boolean)
    ? "No cell is left under these filters."
    : "No doubtful cell is left. Run “braketables build” to publish the decisions.";
  byId("value").value = byId("reason").value = "";
  byId("question").hidden = true;
  main.focus({ preventScroll: true });
  markCurrent();
  keepInAddress();
  for (const pane of document.querySelectorAll("#queue, #print, #grid, .neighbours .pane, .print")) reveal(pane);
}

/** The cells that wait in this table: by rank, or in the table view as printed, from the current one on. */
function waitingHere() {
  if (!table || card?.table !== at) return queue.waiting;
  const cells = table.cells.map((each) => each.cell);
  const place = cells.indexOf(card.cell) + 1;
  const waiting = new Set(queue.waiting);
  return [...cells.slice(place), ...cells.slice(0, place), ...queue.waiting].filter((cell) => waiting.has(cell));
}

export async function openTable(tableId, options) {
  await loadQueue(tableId);
  passed.clear();
  let [first] = queue.waiting;
  if (first && inTableView()) {
    await loadTable(first);
    first = table.cells.find((each) => each.listed)?.cell ?? first;
  }
  await show(first, options);
}

/** Stays in the table until each of its cells has been decided or passed over, which `cells` now are. */
export async function showNext(cells = [], options = {}) {
  for (const cell of cells) passed.add(cell);
  const next = waitingHere().find((cell) => !passed.has(cell));
  if (next) return show(next, options);
  const place = queue.counts.findIndex(([id]) => id === at) + 1;
  const [following] = [...queue.counts.slice(place), ...queue.counts.slice(0, place)].find(([, count]) => count) ?? [];
  return following ? openTable(following, options) : show(null);
}

export async function showAgain(cell) {
  passed.clear();
  await loadQueue();
  await show(cell, { changed: true });
}

export const back = () => visited.length && show(visited.pop(), { remember: false });

/** In the table view: to the next cell along the rows, or to the nearest one in the row above or below. */
export function move(rows, columns) {
  const place = table.cells.findIndex((each) => each.cell === card.cell);
  const here = table.cells[place];
  let next = table.cells[place + columns];
  if (rows) {
    const beyond = table.cells.filter((each) => (each.row - here.row) * rows > 0);
    const { row } = beyond.at(rows > 0 ? 0 : -1) ?? {};
    const distance = (each) => Math.abs(each.column - here.column);
    [next] = beyond.filter((each) => each.row === row).sort((one, other) => distance(one) - distance(other));
  }
  const cell = next?.cell ?? (rows + columns > 0 ? table.after : table.before);
  return cell && show(cell, { remember: false });
}

export function switchTo(view) {
  document.body.dataset.view = view;
  return show(card?.cell, { changed: true });
}

export async function applyFilters() {
  offerFilters();
  await loadQueue();
  const [tableId] = queue.counts.find(([id, count]) => id === at && count) ?? queue.counts.find(([, count]) => count) ?? [];
  await (tableId ? openTable(tableId, { changed: true }) : show(null));
}

/** Brings the page up to date with the resolver, leaving what has been chosen and typed. */
async function refresh() {
  // An open question is about the cells as they are shown.
  if (!byId("question").hidden) return;
  await loadQueue();
  if (!card) return showNext();
  const fresh = await get("card", { cell: card.cell });
  await loadTable(card.cell);
  if (fresh.html !== card.html) {
    const choice = chosen()?.value;
    const wasOffered = chosen()?.defaultChecked;
    byId("card").innerHTML = fresh.html;
    // Enter must accept neither another number than the one that was seen, nor one that has become unlikely.
    for (const each of candidates()) each.checked = each.value === choice && (each.defaultChecked || !wasOffered);
    // `seen` and `expect` stay, so that a decision made elsewhere is refused once before it is replaced.
    card.html = fresh.html;
  }
  markCurrent();
  for (const pane of byId("card").querySelectorAll(".neighbours .pane, .print")) reveal(pane);
}

export async function poll() {
  try {
    if (await get("state", { known: queue.version, at: "" })) await enqueue(refresh);
  } catch (error) {
    say(error.message, "error");
  }
  setTimeout(poll, POLL_MS);
}

export async function showFromAddress() {
  const keys = new URLSearchParams(location.hash.slice(1));
  document.body.dataset.view = keys.get("view") === "table" ? "table" : "cell";
  await loadQueue();
  for (const select of form.elements) {
    select.value = keys.get(select.name) ?? "";
    select.selectedIndex = Math.max(select.selectedIndex, 0);
    offerFilters();
  }
  if (!keys.get("cell")) return applyFilters();
  return showAgain(keys.get("cell")).catch((error) => applyFilters().then(() => say(error.message, "error")));
}
