"use strict";

// Everything that came from a model or a user goes in through textContent, never as markup.
function element(parent, tag, text = "", className = "") {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  if (className) child.className = className;
  return child;
}

// Each row is a list of texts, of which as many are shown as there are headings.
function showMemory(table, headings, rows, touched) {
  table.replaceChildren();
  if (rows.length === 0) return;
  const addRow = (tag, cells) => {
    const row = element(table, "tr");
    headings.forEach((_, k) => element(row, tag, cells[k]));
    return row;
  };
  addRow("th", headings);
  rows.forEach((cells, k) => addRow("td", cells).classList.toggle("touched", k === touched));
}

function showCode(listing, lines, current) {
  listing.replaceChildren();
  const marked = lines.map((line) => element(listing, "span", line))[current];
  if (!marked) return;
  marked.className = "current";
  listing.scrollTop = marked.offsetTop - listing.clientHeight / 2;
}

// Scrolls only the scroller, never the page.
function keepInView(scroller, part) {
  if (!part) return scroller.scrollTo(0, 0);
  const view = scroller.getBoundingClientRect();
  const box = part.getBoundingClientRect();
  const shift = (from, to, low, high) => {
    if (to - from > (high - low) / 2) return 0;
    const margin = (high - low) / 5;
    return Math.max(to + margin - high, Math.min(0, from - margin - low));
  };
  scroller.scrollBy(shift(box.left, box.right, view.left, view.right), shift(box.top, box.bottom, view.top, view.bottom));
}

// A page can have several runs and a game. A key goes to the one that has the focus, if it is in
// sight, and otherwise to the one of its kind that shows most.
function onKey(section, actionFor) {
  const inSight = (part) => {
    const box = part.getBoundingClientRect();
    return Math.min(box.bottom, innerHeight) - Math.max(box.top, 0);
  };
  document.addEventListener("keydown", (event) => {
    const alike = [...document.querySelectorAll(`.${section.classList[0]}`)].filter((part) => inSight(part) > 0);
    const focused = alike.find((part) => part.contains(event.target));
    const alone = document.querySelectorAll(".run, .game").length === 1;
    const chosen = alone ? section : focused ?? alike.sort((a, b) => inSight(b) - inSight(a))[0];
    if (chosen !== section || event.altKey || event.ctrlKey || event.metaKey) return;
    const action = actionFor(event.key, alone || focused === section);
    if (!action) return;
    event.preventDefault();
    action();
  });
}
