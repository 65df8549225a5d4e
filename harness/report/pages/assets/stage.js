// The thing itself, as it stands after some steps: the arrays, the flag, and each scan's own copy.

// "B[1][0]" is cell 0 of the array B[1].
function placeOf(name) {
  const [, array, index] = /^(.+)\[(\d+)\]$/.exec(name) ?? [];
  return { array: array ?? name, index };
}

// What the scans have in hand: V where the model forwards, and otherwise what each line has read.
function copiesIn(story, taken, registers) {
  const steps = story.steps.slice(0, taken);
  const rowOf = (name, reads) => {
    const cells = Array.from({ length: story.cells }, (_, index) => ({ index, value: "" }));
    for (const step of reads) {
      const cell = cells[placeOf(registers[step.register].name).index];
      if (!cell) continue;
      cell.touched = step === steps.at(-1);
      const overrules = story.forwards && step.role === "b";
      if (!overrules) cell.value = step.found;
      else if (step.found !== "⊥") Object.assign(cell, { overruled: cell.value, value: step.found });
    }
    return { name, cells };
  };
  const { scans } = followScans({ ...story, steps });
  if (story.relay) return scans.map((scan) => rowOf(`${scan.name}’s V`, scan.reads));
  return [...new Set(story.ops.filter((op) => op.scans).map((op) => op.thread))].flatMap((thread) => {
    if (story.forwards) return rowOf(`T${thread}’s V`, scans.findLast((scan) => scan.thread === thread)?.reads ?? []);
    const own = (step) => story.ops[step.op].scans && story.ops[step.op].thread === thread;
    const reads = (step) => own(step) && step.found !== null && placeOf(registers[step.register].name).index;
    const labels = [...new Set(story.steps.filter(reads).map((step) => step.label))];
    const scan = steps.findLast(own)?.op;
    return labels.map((label) => rowOf(`T${thread} has read${labels.length > 1 ? `, at ${label}` : ""}`,
      steps.filter((step) => step.op === scan && step.label === label && reads(step))));
  });
}

// A register has a name and a value, and may have links or have just been touched.
function showStage(stage, story, taken, registers) {
  stage.replaceChildren();
  const arrays = new Map();
  for (const register of registers) {
    const { array, index } = placeOf(register.name);
    arrays.set(array, [...(arrays.get(array) ?? []), { ...register, index }]);
  }
  const draw = ({ name, cells }, kind) => {
    const row = element(stage, "div", "", `array ${kind}`);
    element(row, "b", name);
    for (const { index, value, overruled, links, touched } of cells) {
      const cell = element(row, "div", "", `cell${touched ? " touched" : ""}`);
      element(cell, "small", index ?? "");
      const box = element(cell, "span", "", name === story?.flag && !story.relay ? `flag ${value === "true" ? "up" : "down"}` : "");
      if (overruled !== undefined) element(box, "s", overruled);
      element(box, overruled === undefined ? "span" : "ins", value);
      if (links) element(cell, "small", `link: ${links}`, "links");
    }
  };
  arrays.forEach((cells, name) => draw({ name, cells }, "shared"));
  if (story) copiesIn(story, taken, registers).forEach((row) => draw(row, "own"));
}

// A relay at a glance: the virtual scans, and under them each thread's operations and phases.
function showRelay(chart, story, taken, length) {
  chart.hidden = false;
  chart.replaceChildren();
  const steps = story.steps.slice(0, taken);
  const { scans, attempts, scanOf } = followScans({ ...story, steps });
  const lane = (name) => {
    element(chart, "b", name);
    return element(chart, "div");
  };
  const put = (track, first, last, text, kind) => {
    const part = element(track, "span", text, kind);
    Object.assign(part.style, { left: `${100 * first / length}%`, width: `${100 * (last + 1 - first) / length}%` });
    part.title = `${text}: steps ${first + 1} to ${last + 1}`;
    return part;
  };
  const top = lane("");
  for (const scan of scans) put(top, scan.first, scan.last, scan.name, `virtual${scan.finished ? "" : " open"}`);
  for (const thread of new Set(story.ops.map((op) => op.thread))) {
    const track = lane(`T${thread}`);
    story.ops.forEach((op, id) => {
      const { first, last } = spanOf(steps, id);
      if (op.thread !== thread || first < 0) return;
      const result = steps[last]?.result ? ` → ${steps[last].result}, from ${scanOf.get(id)?.name ?? "no virtual scan"}` : "";
      put(track, first, Math.min(last, taken - 1), op.text + result, `operation${last < Infinity ? "" : " open"}`);
    });
    for (const { first, last, phase, fate } of attempts.filter((attempt) => attempt.thread === thread)) {
      element(put(track, first, last, `${phase}`, `phase ${fate ?? "open"}`), "i", [" reset B", " read A", " read B"][phase - 1]);
    }
  }
  element(chart, "p", "1 resets B, 2 reads A, 3 reads B and publishes. A blue phase won its SC, and a grey one lost.");
}

// The step-by-step timeline of a relay is too long to take in, so it is folded away under the chart.
function foldAway(scroller) {
  const fold = document.createElement("details");
  fold.className = "every-step";
  element(fold, "summary", "Every step");
  scroller.replaceWith(fold);
  fold.append(scroller);
  return fold;
}
