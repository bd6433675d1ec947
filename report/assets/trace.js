// Shows one step at a time. The page holds all of them already, so no text is built here.
"use strict";

/** @param {string} selector */
const all = (selector) => [...document.querySelectorAll(selector)];

/** @param {string} id */
function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element;
}

const panels = all(".panel");
const last = panels.length - 1;
let current = 0;

/** @param {Element} panel */
function showSource(panel) {
  for (const source of all(".source"))
    source.toggleAttribute("hidden", source.id !== panel.getAttribute("data-source"));
  for (const line of all(".source span"))
    line.classList.toggle("current", line.getAttribute("data-at") === panel.getAttribute("data-at"));
  byId("sources").scrollTop = 0;
  document.querySelector(".source:not([hidden]) .current")?.scrollIntoView({ block: "nearest" });
}

/** A cell of the state has each value that it takes. One that has just changed shows the last too. */
function showState() {
  for (const cell of all("#state td:has(span)")) {
    const values = [...cell.children];
    const since = values.map((value) => Number(value.getAttribute("data-since")));
    const present = since.filter((step) => step <= current).length - 1;
    const isNew = current > 0 && since[present] === current;
    cell.classList.toggle("new", isNew);
    values.forEach((value, index) => {
      const isOld = isNew && index === present - 1;
      value.classList.toggle("old", isOld);
      value.toggleAttribute("hidden", index !== present && !isOld);
    });
  }
}

function showMessages() {
  for (const message of all("#messages li")) {
    const sent = Number(message.getAttribute("data-sent"));
    const taken = Number(message.getAttribute("data-taken")) || Infinity;
    // These steps begin and end its stalls, in turn.
    const turns = message.getAttribute("data-stalls")?.match(/\d+/g) ?? [];
    const isStalled = turns.filter((step) => Number(step) <= current).length % 2 === 1;
    message.toggleAttribute("hidden", current < sent || current >= taken);
    message.querySelector(".fresh")?.toggleAttribute("hidden", current !== sent);
    message.querySelector(".stalled")?.toggleAttribute("hidden", !isStalled);
  }
  byId("messages").toggleAttribute("hidden", all("#messages li:not([hidden])").length === 0);
}

/** @param {number} wanted A step, or 0 for the initial state. */
function show(wanted) {
  current = Math.max(0, Math.min(last, wanted));
  panels.forEach((panel, step) => {
    panel.toggleAttribute("hidden", step !== current);
    if (step === current) showSource(panel);
  });
  showState();
  showMessages();
  for (const part of all("#chart [data-step]")) {
    const step = Number(part.getAttribute("data-step"));
    const taken = Number(part.getAttribute("data-taken"));
    part.classList.toggle("current", current > 0 && (step === current || taken === current));
    part.classList.toggle("later", current > 0 && step > current);
  }
  for (const id of ["first", "previous"]) byId(id).toggleAttribute("disabled", current === 0);
  for (const id of ["next", "last"]) byId(id).toggleAttribute("disabled", current === last);
  byId("position").textContent = `Step ${current} of ${last}`;
  if (current === 0) byId("chart").scrollTop = 0;
  if (current === last) byId("conclusion").scrollIntoView({ block: "nearest" });
  document.querySelector(".row.current")?.scrollIntoView({ block: "nearest" });
}

const moves = [
  { button: "first", keys: ["Home"], target: () => 0 },
  { button: "previous", keys: ["ArrowLeft", "ArrowUp", "k"], target: () => current - 1 },
  { button: "next", keys: ["ArrowRight", "ArrowDown", "j"], target: () => current + 1 },
  { button: "last", keys: ["End"], target: () => last },
];

for (const move of moves) byId(move.button).addEventListener("click", () => show(move.target()));
for (const row of all(".row"))
  row.addEventListener("click", () => show(Number(row.getAttribute("data-step"))));

document.addEventListener("keydown", (event) => {
  const move = moves.find(({ keys }) => keys.includes(event.key));
  if (!move || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  show(move.target());
});

const showLinkedStep = () => show(Number(/^#(\d+)$/.exec(location.hash)?.[1] ?? 0));
window.addEventListener("hashchange", showLinkedStep);
showLinkedStep();
