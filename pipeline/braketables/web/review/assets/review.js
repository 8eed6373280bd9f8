// The review page: what its keys and clicks do.
import { accept, acceptMarked, answer, cancel, choose, flag, isAsking, undo } from "./decisions.js";
import { applyFilters, back, card, inTableView, move, openTable, poll, show, showFromAddress, showNext, switchTo, table } from "./page.js";
import { busy, byId, enqueue, say } from "./server.js";

const valueField = byId("value");
const reasonField = byId("reason");
const NUMBER_KEY = /^[\d.,-]$/;

function skip() {
  say("");
  return showNext(card ? [card.cell] : []);
}

const KEYS = new Map(Object.entries({
  Enter: accept,
  a: accept,
  m: () => flag("misprint"),
  i: () => flag("illegible"),
  w: () => acceptMarked("row"),
  e: () => acceptMarked("table"),
  s: skip,
  b: back,
  u: undo,
  r: () => reasonField.focus(),
  t: () => switchTo(inTableView() ? "cell" : "table"),
  n: () => byId("notices").toggleAttribute("open"),
  " ": () => choose(1),
  ArrowDown: () => (table ? move(1, 0) : choose(1)),
  ArrowUp: () => (table ? move(-1, 0) : choose(-1)),
  ArrowRight: () => (table ? move(0, 1) : skip()),
  ArrowLeft: () => (table ? move(0, -1) : back()),
  Escape: cancel,
}));

/** Does what a key means now. Text gets here only if it was typed while the page was busy or unfocused. */
function press(key) {
  const command = key.length === 1 ? key.toLowerCase() : key;
  if (isAsking()) return answer(command);
  const inReason = document.activeElement === reasonField;
  if (inReason && (key === "Enter" || key === "Escape")) return reasonField.blur();
  const field = inReason ? reasonField : valueField;
  if (key === "Backspace") field.value = field.value.slice(0, -1);
  else if (key.length === 1 && (inReason || NUMBER_KEY.test(key) || valueField.value)) field.value += key;
  else return KEYS.get(command)?.();
  return field.focus();
}

document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing || target.matches("select")) return;
  if (key.length > 1 && !KEYS.has(key) && key !== "Backspace") return;
  if ((key === "Enter" || key === " ") && target.matches("button, summary")) return;
  const editing = !isAsking() && (target === reasonField || (target === valueField && valueField.value));
  const moves = key === "ArrowLeft" || key === "ArrowRight";
  if (editing && (moves || (!busy && (key.length === 1 || key === "Backspace")))) return;
  event.preventDefault();
  // A key that is held down must not decide cell after cell, nor run on after it is let go.
  if (!event.repeat || (key.startsWith("Arrow") && !busy)) enqueue(() => press(key));
});

document.addEventListener("click", ({ target }) => {
  const clicked = target.closest("[data-key], [data-cell], [data-table], [data-show]")?.dataset ?? {};
  if (target.matches("[name=candidate]")) valueField.value = "";
  if (clicked.cell || !target.closest("#notices")) byId("notices").open = false;
  if (target.closest("summary") || clicked.key) document.activeElement.blur();
  if (clicked.cell) enqueue(() => show(clicked.cell));
  if (clicked.table) enqueue(() => openTable(clicked.table));
  if (clicked.show) enqueue(() => switchTo(clicked.show));
  if (clicked.key) enqueue(() => (isAsking() ? answer(clicked.key) : KEYS.get(clicked.key)?.()));
});

byId("filters").addEventListener("change", () => enqueue(applyFilters));
addEventListener("hashchange", () => enqueue(showFromAddress));
enqueue(showFromAddress).then(poll);
