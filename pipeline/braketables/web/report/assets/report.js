// Shows the selected cell of a table page. Raw text enters the page as text only.
"use strict";

const cells = new Map(Object.entries(JSON.parse(document.getElementById("cells").textContent)));
const buttons = [...document.querySelectorAll("button.cell")];
const panel = document.getElementById("panel");
const ARROWS = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -1, ArrowDown: 1 };

function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function fill(id, ...content) {
  document.getElementById(id).replaceChildren(...content);
}

function relationItem(relation) {
  const outcome = relation.holds
    ? element("span", "✓ holds: ", "outcome met")
    : element("span", "✗ broken: ", "outcome failed");
  const gives = relation.own && relation.expected !== null ? `, which gives ${+relation.expected.toPrecision(6)}` : "";
  const item = element("li", "");
  item.append(outcome, relation.name, relation.loose ? " (loose)" : "", gives, element("code", relation.formula));
  return item;
}

function select(button) {
  const id = button.dataset.cell;
  const cell = cells.get(id);
  const [before, span, after] = cell.raw_line;
  fill("place", cell.place);
  fill("value", cell.value ? `${cell.value} ${cell.unit}`.trim() : "No value");
  fill("status", element("span", cell.status, `badge ${cell.status}`));
  fill("reason", cell.reason);
  fill("raw-text", cell.raw_text || element("i", "nothing was read"));
  fill("confidence", cell.manual ? "decided in corrections.toml" : (cell.confidence ?? "–"));
  fill("alternatives", cell.alternatives.join(", ") || "none");
  fill("cell-id", id);
  fill("raw-line", before, span && element("mark", span), after);
  fill("origin", cell.origin);
  fill("relations", ...cell.relations.map(relationItem));
  document.getElementById("raw-line").hidden = !(before || span || after);
  document.querySelector(".cell[aria-current]")?.removeAttribute("aria-current");
  button.setAttribute("aria-current", "true");
  panel.hidden = false;
  panel.scrollTop = 0;
  history.replaceState(null, "", `#${encodeURIComponent(id).replaceAll("%3A", ":")}`);
  button.focus({ preventScroll: true });
  button.scrollIntoView({ block: "nearest", inline: "nearest" });
}

function closePanel() {
  const current = document.querySelector(".cell[aria-current]");
  current?.removeAttribute("aria-current");
  panel.hidden = true;
  history.replaceState(null, "", location.href.split("#")[0]);
  current?.focus();
}

/** The cell in the nearest row above or below that stands most nearly in line with `button`. */
function inNextRow(button, direction) {
  const row = button.closest("tr");
  const start = buttons.indexOf(button);
  const onward = direction > 0 ? buttons.slice(start) : buttons.slice(0, start).reverse();
  const nextRow = onward.find((other) => other.closest("tr") !== row)?.closest("tr");
  const offset = (other) => Math.abs(other.getBoundingClientRect().right - button.getBoundingClientRect().right);
  return [...(nextRow?.querySelectorAll("button.cell") ?? [])].sort((a, b) => offset(a) - offset(b))[0];
}

function selectFromAddress() {
  const id = new URLSearchParams(`id=${location.hash.slice(1).replaceAll("+", "%2B")}`).get("id");
  const button = buttons.find((each) => each.dataset.cell === id);
  if (button) select(button);
}

document.addEventListener("click", (event) => {
  const button = event.target.closest("button.cell");
  if (button) select(button);
});
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !panel.hidden) closePanel();
  const direction = ARROWS[event.key];
  if (!direction || event.altKey || event.metaKey || !event.target.matches("button.cell")) return;
  const sideways = event.key === "ArrowLeft" || event.key === "ArrowRight";
  const next = sideways ? buttons[buttons.indexOf(event.target) + direction] : inNextRow(event.target, direction);
  if (!next) return;
  event.preventDefault();
  if (panel.hidden) next.focus();
  else select(next);
});
document.getElementById("close").addEventListener("click", closePanel);
addEventListener("hashchange", selectFromAddress);
selectFromAddress();
