
// A run that is too long for the screen is also shown whole, as just its operations and virtual
// scans.
function showOverview(svg, scroller, overview) {
  const stretch = (part, from, length, whole) =>
    Object.assign(part.style, { left: `${100 * from / whole}%`, width: `${100 * length / whole}%` });
  const frame = document.createElement("div");
  const moveFrame = () => stretch(frame, scroller.scrollLeft, scroller.clientWidth, scroller.scrollWidth);
  scroller.addEventListener("scroll", moveFrame);
  overview.addEventListener("click", (event) => {
    const share = (event.clientX - overview.getBoundingClientRect().left) / overview.clientWidth;
    scroller.scrollLeft = share * scroller.scrollWidth - scroller.clientWidth / 2;
  });
  // Its lesson may have it folded away at first, with no size.
  new ResizeObserver(() => {
    overview.hidden = svg.getClientRects().length === 0 || scroller.scrollWidth <= scroller.clientWidth;
    if (overview.hidden) return;
    overview.replaceChildren();
    const parts = [...svg.querySelectorAll(".bar, .band")].map((part) => ({ part, box: part.getBBox() }));
    const rows = [...new Set(parts.map(({ box }) => box.y))].sort((a, b) => a - b);
    const lanes = [...svg.querySelectorAll(".lanes text")];
    overview.style.setProperty("--rows", rows.length);
    for (const { part, box } of parts) {
      const lane = lanes.find((name) => name.y.baseVal[0].value > box.y);
      const span = part.matches(".band") ? element(overview, "span", part.textContent, "virtual")
        : element(overview, "span", `${lane.textContent} ${part.nextElementSibling.textContent}`);
      span.style.setProperty("--row", rows.indexOf(box.y));
      stretch(span, box.x, box.width, svg.viewBox.baseVal.width);
    }
    overview.append(frame);
    moveFrame();
  }).observe(scroller);
}

// Steps through a run that the checker has drawn.
function bringToLife(run) {
  const find = (selector) => run.querySelector(selector);
  const all = (selector) => [...run.querySelectorAll(selector)];
  const data = JSON.parse(find("script").textContent);
  const slider = find("input");
  const scroller = find(".scroller");
  const last = data.frames.length - 1;
  const { story } = data;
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
    showStage(find(".stage"), story, taken, data.registers.map((name, k) =>
      ({ name, value: frame.values[k], links: frame.links[k], touched: k === frame.touched })));
    if (story?.relay) showRelay(find(".relay"), story, taken, last);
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
  all(".note").forEach((button, k) => button.addEventListener("click", () => {
    light(k);
    if (story?.relay) find(".every-step").open = true;
  }));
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
  onKey(run, (key, focused) => {
    const now = slider.valueAsNumber;
    // Otherwise Home and End are for the page.
    const target = { ArrowLeft: now - 1, ArrowRight: now + 1, ...(focused && { Home: 0, End: last }) }[key];
    return target !== undefined && (() => show(target));
  });

  if (story?.relay) foldAway(scroller).addEventListener("toggle", () => show(slider.valueAsNumber));
  else showOverview(find("svg.across"), scroller, find(".overview"));
  if (data.instants) askForInstants(run, story, data.instants);
  addEventListener("resize", () => show(slider.valueAsNumber));

  if (data.notes.length > 0) light(0);
  show(run.matches(".suspense") ? 0 : last);
}

document.querySelectorAll(".run").forEach(bringToLife);
