
// The timeline of a game, which grows with each step. The browser lays it out, as a grid in which
// every step, caption and point has a slot of time to itself and the lanes have gutters between them.
function drawTrace(trace, table, order, breaches) {
  const { data, steps } = table;
  trace.replaceChildren();
  const put = (part, lane, slot, end = slot + 1) => {
    part.style.cssText = `--lane: ${lane + 2}; --slot: ${slot}; --end: ${end}`;
    return part;
  };
  data.threads.forEach((_, thread) => put(element(trace, "b", `T${thread}`, "lane"), thread, 1));

  // Where Jayanti's rule does not apply, each operation in the order takes effect as early as it can.
  const { story } = table;
  let after = 0;
  const points = instantsByTheRule(story)
    ?? order.map((op) => ({ op, after: (after = Math.max(after, spanOf(story.steps, op).first)) }));

  let slot = 2;
  const open = new Map();
  const closeBar = (op, className) => {
    trace.prepend(put(element(trace, "div", "", className), data.ops[op].thread, open.get(op), slot));
    open.delete(op);
  };
  const cards = steps.map(({ thread, back, prompt, move }, k) => {
    if (!open.has(prompt.op)) {
      open.set(prompt.op, slot);
      put(element(trace, "b", data.ops[prompt.op].text, "caption"), thread, slot++);
    }
    put(element(trace, "span", k + 1, "number"), -1, slot);
    const card = put(element(trace, "div", "", `step ${move.shape}`), thread, slot++);
    element(card, "b", prompt.label);
    element(card, "span", move.place);
    element(card, "span", move.outcome + (back === 0 ? "" : prompt.reads || prompt.conditional ? " stale" : " early"));
    if (prompt.order) element(card, "span", prompt.order);
    points.forEach((point, place) => {
      if (point.after === k) put(element(trace, "b", place + 1, "point"), data.ops[point.op].thread, slot++);
    });
    if (move.result) put(element(trace, "b", move.result, "caption"), thread, slot++);
    if (move.result !== null) closeBar(prompt.op, "bar");
    // The step at which a property breaks is seldom the one to blame, so it is not itself red.
    const broken = breaches.filter((breach) => breach.after === k).map((breach) => `✗ ${breach.id}`);
    if (broken.length > 3) broken.splice(2, Infinity, `and ${broken.length - 2} more`);
    if (broken.length > 0) put(element(trace, "b", broken.join("\n"), "caption wrong"), thread, slot++);
    return card;
  });
  for (const op of [...open.keys()]) closeBar(op, "bar pending");
  drawArrows(trace, steps, cards);
  return cards.at(-1);
}

// An arrow runs along time only in a gutter, and across the lanes only in the slots of its own steps.
function drawArrows(trace, steps, cards) {
  const make = (parent, tag) => parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  const sheet = make(trace, "svg");
  const origin = trace.getBoundingClientRect();
  const style = getComputedStyle(trace);
  const down = style.getPropertyValue("--flow").trim() === "down";
  const gutter = parseFloat(down ? style.columnGap : style.rowGap);
  const xy = (time, side) => (down ? `${side} ${time}` : `${time} ${side}`);
  const place = (card) => {
    const box = card.getBoundingClientRect();
    const [x, y] = [box.left - origin.left, box.top - origin.top];
    return down ? { time: y + box.height / 2, from: x, to: x + box.width } : { time: x + box.width / 2, from: y, to: y + box.height };
  };
  let drawn = 0;
  steps.forEach(({ thread, prompt, source }, k) => {
    if (!prompt.reads || source < 0) return;
    const forwards = prompt.role === "b" && ["wb", "f_store"].includes(steps[source].prompt.role);
    const latest = k === steps.length - 1;
    if (!forwards && !latest && steps[source].thread === thread) return;
    const [from, to] = [place(cards[source]), place(cards[k])];
    const offset = gutter * (.5 + .2 * (drawn++ % 3));
    const track = thread < steps[source].thread ? from.from - offset : from.to + offset;
    const facing = (box) => (track > box.to ? box.to : box.from);
    const [out, tip] = [from.time + 6, to.time - 6];
    const neck = facing(to) + (track < facing(to) ? -7 : 7);
    const arrow = make(sheet, "g");
    arrow.setAttribute("class", `arrow${forwards ? " forwards" : ""}`);
    make(arrow, "path").setAttribute("d", `M${xy(out, facing(from))}L${xy(out, track)}L${xy(tip, track)}L${xy(tip, neck)}`);
    const head = make(arrow, "path");
    head.setAttribute("class", "head");
    head.setAttribute("d", `M${xy(tip, facing(to))}L${xy(tip - 5, neck)}L${xy(tip + 5, neck)}z`);
  });
}
