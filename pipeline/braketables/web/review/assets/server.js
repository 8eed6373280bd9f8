// Requests, and the line in which actions wait for their turn.

export const byId = (id) => document.getElementById(id);

export function say(text, kind = "") {
  Object.assign(byId("message"), { textContent: text, className: kind });
}

async function request(path, options) {
  const response = await fetch(path, options).catch(() => {
    throw new Error("The server does not answer. Run braketables review again; what was saved is kept.");
  });
  if (response.status === 204) return null;
  const answer = await response.json().catch(() => ({}));
  if (!response.ok) throw Object.assign(new Error(answer.error ?? `The server failed (${response.status}).`), { status: response.status });
  return answer;
}

export const get = (path, query) => request(`${path}?${new URLSearchParams(query)}`);
export const post = (path, body) => request(path, { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) });

// Actions run one after another, so that a key pressed early is neither lost nor given to the wrong cell.
const actions = [];
export let busy = false;

/** For when the keys that are waiting were meant for a page on which the last one had worked. */
export function dropWaitingActions() {
  actions.length = 0;
}

export async function enqueue(action) {
  actions.push(action);
  if (busy) return;
  busy = true;
  document.body.setAttribute("aria-busy", "true");
  while (actions.length) {
    try {
      await actions.shift()();
    } catch (error) {
      dropWaitingActions();
      say(error.message, "error");
    }
  }
  busy = false;
  document.body.setAttribute("aria-busy", "false");
}
