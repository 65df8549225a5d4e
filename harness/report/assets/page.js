"use strict";

// Everything that came from a model or a user goes in through textContent, never as markup.
function element(parent, tag, text) {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  return child;
}

function bringToLife(run) {
  const find = (selector) => run.querySelector(selector);
  const all = (selector) => [...run.querySelectorAll(selector)];
  const data = JSON.parse(find("script").textContent);
  const slider = find("input");
  const scroller = find(".scroller");
  const linked = data.frames.some((frame) => frame.links.some(Boolean));

  function showMemory(frame) {
    const table = find(".memory");
    table.replaceChildren();
    if (data.registers.length === 0) return;
    const addRow = (tag, cells) => {
      const row = element(table, "tr", "");
      cells.slice(0, linked ? 3 : 2).forEach((cell) => element(row, tag, cell));
      return row;
    };
    addRow("th", ["register", "holds", "links"]);
    data.registers.forEach((name, k) => {
      addRow("td", [name, frame.values[k], frame.links[k]]).classList.toggle("touched", k === frame.touched);
    });
  }

  function showSource(frame) {
    const source = data.sources[frame.source];
    find(".source").hidden = !source;
    if (!source) return;
    find(".source p").textContent = frame.line ? `${source.name}, line ${frame.line}` : source.name;
    const listing = find(".source pre");
    listing.replaceChildren();
    const lines = source.lines.map((line, k) => element(listing, "span", `${k + 1}`.padStart(3) + " " + line));
    const current = lines[frame.line - 1];
    if (!current) return;
    current.className = "current";
    listing.scrollTop = current.offsetTop - listing.clientHeight / 2;
  }

  function keepInView(column) {
    const margin = Math.min(120, scroller.clientWidth / 2);
    const x = column ? column.x.baseVal.value + column.width.baseVal.value / 2 : 0;
    const least = x + margin - scroller.clientWidth;
    scroller.scrollLeft = Math.max(least, Math.min(scroller.scrollLeft, x - margin));
  }

  function show(steps) {
    slider.value = steps;
    const taken = slider.valueAsNumber;
    const frame = data.frames[taken];
    find("p.now").textContent = frame.caption;
    for (const part of all("[data-from]")) {
      part.classList.toggle("future", Number(part.dataset.from) >= taken);
      if (part.matches(".arrow")) part.classList.toggle("now", Number(part.dataset.from) === taken - 1);
    }
    all(".column").forEach((column, k) => column.classList.toggle("now", k === taken - 1));
    showMemory(frame);
    showSource(frame);
    keepInView(find(".column.now"));
  }

  function light(index) {
    const note = data.notes[index];
    all(".note").forEach((button, k) => button.setAttribute("aria-pressed", k === index));
    all("[data-step]").forEach((s) => s.classList.toggle("lit", note.steps.includes(Number(s.dataset.step))));
    all("[data-event]").forEach((e) => e.classList.toggle("lit", note.events.includes(Number(e.dataset.event))));
  }

  slider.addEventListener("input", () => show(slider.valueAsNumber));
  find(".back").addEventListener("click", () => show(slider.valueAsNumber - 1));
  find(".forward").addEventListener("click", () => show(slider.valueAsNumber + 1));
  all(".note").forEach((button, k) => button.addEventListener("click", () => light(k)));
  for (const part of all(".column, .step")) {
    part.addEventListener("click", () => show(Number(part.dataset.column ?? part.dataset.step) + 1));
  }
  scroller.addEventListener("scroll", () => {
    find(".lanes").setAttribute("transform", `translate(${scroller.scrollLeft} 0)`);
  });
  run.closest("details")?.addEventListener("toggle", () => show(slider.valueAsNumber));
  // On a page with one run, the keys work wherever the focus is.
  (document.querySelectorAll(".run").length === 1 ? document : run).addEventListener("keydown", (event) => {
    const now = slider.valueAsNumber;
    const target = { ArrowLeft: now - 1, ArrowRight: now + 1, Home: 0, End: data.frames.length - 1 }[event.key];
    if (target === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    show(target);
  });

  if (data.notes.length > 0) light(0);
  show(data.frames.length - 1);
}

document.querySelectorAll(".run").forEach(bringToLife);
