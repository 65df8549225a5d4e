
// Steps through a run that the checker has drawn.
function bringToLife(run) {
  const find = (selector) => run.querySelector(selector);
  const all = (selector) => [...run.querySelectorAll(selector)];
  const data = JSON.parse(find("script").textContent);
  const slider = find("input");
  const scroller = find(".scroller");
  const last = data.frames.length - 1;
  const linked = data.frames.some((frame) => frame.links.some(Boolean));
  // It is drawn twice, for wide screens and for narrow ones.
  const picture = () => all("svg").find((svg) => svg.getClientRects().length > 0) ?? find("svg");

  function showSource(frame) {
    const source = data.sources[frame.source];
    find(".source").hidden = !source || !frame.line;
    if (find(".source").hidden) return;
    find(".source p").textContent = `${source.name}, line ${frame.line}`;
    showCode(find(".code"), source.lines, frame.line - 1);
  }

  function show(steps) {
    slider.value = steps;
    const taken = slider.valueAsNumber;
    const frame = data.frames[taken];
    run.classList.toggle("over", taken === last);
    find("p.now").textContent = frame.caption;
    for (const part of all("[data-from]")) {
      part.classList.toggle("future", Number(part.dataset.from) >= taken);
      if (part.matches(".arrow")) part.classList.toggle("now", Number(part.dataset.from) === taken - 1);
    }
    all(".column").forEach((column) => column.classList.toggle("now", Number(column.dataset.column) === taken - 1));
    showMemory(find(".memory"), ["register", "holds", ...(linked ? ["linked by"] : [])],
      data.registers.map((name, k) => [name, frame.values[k], frame.links[k]]), frame.touched);
    showSource(frame);
    keepInView(scroller, picture().querySelector(".column.now"));
  }

  function light(index) {
    const note = data.notes[index];
    const mark = (kind, members, name) => all(`[data-${kind}]`)
      .forEach((part) => part.classList.toggle(name, members.includes(Number(part.dataset[kind]))));
    all(".note").forEach((button, k) => button.setAttribute("aria-pressed", k === index));
    all("svg").forEach((svg) => svg.classList.toggle("wrong", note.wrong));
    mark("step", note.steps, "lit");
    mark("event", note.events, "lit");
    mark("arrow", note.arrows, "key");
  }

  slider.addEventListener("input", () => show(slider.valueAsNumber));
  find(".back").addEventListener("click", () => show(slider.valueAsNumber - 1));
  find(".forward").addEventListener("click", () => show(slider.valueAsNumber + 1));
  all(".note").forEach((button, k) => button.addEventListener("click", () => light(k)));
  for (const part of all(".column, .step")) {
    part.addEventListener("click", () => show(Number(part.dataset.column ?? part.dataset.step) + 1));
  }
  // The names of the lanes stay in sight.
  scroller.addEventListener("scroll", () => {
    const svg = picture();
    const scale = svg.viewBox.baseVal.width / svg.getBoundingClientRect().width;
    const [x, y] = svg.matches(".across") ? [scroller.scrollLeft, 0] : [0, scroller.scrollTop];
    svg.querySelector(".lanes").setAttribute("transform", `translate(${x * scale} ${y * scale})`);
  });
  // On a page with one run, the keys work wherever the focus is.
  (document.querySelectorAll(".run, .game").length === 1 ? document : run).addEventListener("keydown", (event) => {
    const now = slider.valueAsNumber;
    const target = { ArrowLeft: now - 1, ArrowRight: now + 1, Home: 0, End: last }[event.key];
    if (target === undefined || hasModifier(event)) return;
    event.preventDefault();
    show(target);
  });

  addEventListener("resize", () => show(slider.valueAsNumber));

  if (data.notes.length > 0) light(0);
  show(run.matches(".suspense") ? 0 : last);
}

document.querySelectorAll(".run").forEach(bringToLife);
