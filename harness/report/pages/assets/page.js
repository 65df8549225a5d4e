"use strict";

// Everything that came from a model or a user goes in through textContent, never as markup.
function element(parent, tag, text = "", className = "") {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  if (className) child.className = className;
  return child;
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
    const chosen = alone ? section : document.querySelector(".projected") ?? focused ?? alike.sort((a, b) => inSight(b) - inSight(a))[0];
    if (chosen !== section || event.target.matches("select") || event.altKey || event.ctrlKey || event.metaKey) return;
    const action = actionFor(event.key, alone || focused === section);
    if (!action) return;
    event.preventDefault();
    action();
  });
}

// The button "Projector" gives the whole window to one run or game, until Escape is pressed.
for (const button of document.querySelectorAll(".project")) {
  const section = button.closest("section");
  const project = (on) => {
    section.classList.toggle("projected", on);
    button.setAttribute("aria-pressed", on);
    dispatchEvent(new Event("resize"));
    if (!on) section.scrollIntoView();
  };
  button.addEventListener("click", () => project(!section.matches(".projected")));
  document.addEventListener("keydown", (event) => event.key === "Escape" && section.matches(".projected") && project(false));
}
