
// Lets the reader be the scheduler.
function play(game) {
  const find = (selector) => game.querySelector(selector);
  const data = JSON.parse(find("script").textContent);
  const { challenge } = data;
  const table = new Table(data);
  const cards = data.threads.map((_, thread) => makeCard(thread));
  // Only the registers that a thread can touch: a model may have hundreds.
  const registers = [...data.registers.keys()].filter((k) => data.prompts.some((prompt) => prompt?.register === k));
  let misfit;

  function makeCard(thread) {
    const card = element(find(".threads"), "div", "", "thread");
    const heading = element(card, "p");
    const buttons = element(card, "div", "", "buttons");
    const step = element(buttons, "button", "", "go");
    const finish = element(buttons, "button", "Finish", "finish");
    finish.title = "Take this thread's steps until its operation returns";
    step.addEventListener("click", () => change(() => table.take(thread)));
    finish.addEventListener("click", () => change(() => finishOperation(thread)));
    return { heading, step, finish, others: element(card, "div", "", "buttons"), code: element(card, "pre", "", "code") };
  }

  // An operation that waits for another thread would go on for ever.
  function finishOperation(thread) {
    const seen = new Set();
    const key = () => `${table.now.threads[thread]} ${table.now.stores.map((stores) => table.valueOf(stores.at(-1)))}`;
    while (!seen.has(key()) && seen.add(key()) && table.take(thread) && table.steps.at(-1).move.result === null);
  }

  function showThread({ heading, step, finish, others, code }, thread) {
    const prompt = table.prompt(thread);
    const options = table.options(thread);
    heading.replaceChildren();
    element(heading, "b", `T${thread}`);
    data.ops.forEach((op, id) => {
      if (op.thread !== thread) return;
      const result = table.steps.findLast((taken) => taken.prompt.op === id)?.move.result;
      element(heading, "span", op.text + (result ? ` → ${result}` : ""),
        id === prompt?.op ? "running" : typeof result === "string" ? "returned" : "");
    });
    step.disabled = finish.disabled = !options.some((option) => option.back === 0);
    step.replaceChildren();
    if (!prompt) {
      step.append("Finished");
    } else if (options.length === 0) {
      step.append("This page follows the loop no further");
    } else {
      element(step, "kbd", thread);
      step.append(` Step “${prompt.label}”: ${prompt.asks}`);
    }
    others.replaceChildren();
    for (const { back, move, source } of options.filter((option) => option.back > 0)) {
      const passed = table.now.stores[prompt.register].at(-back);
      const text = prompt.reads || prompt.conditional
        ? `or see ${source < 0 ? "the initial value" : `step ${source + 1}`}: ${move.place} ${move.outcome}`
        : `or take effect before step ${passed + 1}`;
      element(others, "button", text, `back${back}`).addEventListener("click", () => change(() => table.take(thread, back)));
    }
    const op = prompt ? data.ops[prompt.op] : data.ops.findLast((other) => other.thread === thread);
    showCode(code, data.code[op.code], prompt?.line);
  }

  function showRegisters() {
    const linked = data.prompts.some((prompt) => prompt?.links);
    const rows = registers.map((k) => {
      const stores = table.now.stores[k];
      const shown = data.weak ? stores : stores.slice(-1);
      const links = table.now.links.flatMap((own, thread) => (own[k] === stores.at(-1) ? [`T${thread}`] : []));
      return [data.registers[k].name, shown.map((store) => data.registers[k].values[table.valueOf(store)]).join(", "), links.join(" ")];
    });
    showMemory(find(".memory"), ["register", data.weak ? "stores, oldest first" : "holds", ...(linked ? ["linked by"] : [])],
      rows, registers.indexOf(table.steps.at(-1)?.prompt.register));
  }

  // The step since which a property has been broken.
  function brokenSince(id) {
    let count = table.steps.length;
    while (count > 1 && table.ruling(count - 1).standings[id] === "broken") --count;
    return count;
  }

  function showProperties(ruling) {
    const panel = find(".properties");
    const wasOpen = panel.querySelector("details")?.open;
    panel.replaceChildren();
    const addRow = (parent, { id, title }) => {
      const standing = ruling.standings[id];
      const row = element(parent, "p", "", standing);
      row.dataset.property = id;
      element(row, "b", id);
      const words = { untested: "not yet put to the test", upheld: "holds so far" }[standing];
      element(row, "em", words ?? `broken at step ${brokenSince(id)}`);
      const claim = standing === "broken" ? `Should hold: ${title}` : title;
      element(row, "span", claim + (ruling.why[id] ? `. ${ruling.why[id]}` : ""));
    };
    const few = data.properties.length <= 8;
    const inSight = (property) => few || property.main || ruling.standings[property.id] === "broken";
    data.properties.filter(inSight).forEach((property) => addRow(panel, property));
    // The rows lie below the timeline, which can be long. These stay beside the buttons.
    find(".lights").replaceChildren();
    for (const { id } of data.properties.filter(inSight)) {
      const standing = ruling.standings[id];
      element(find(".lights"), "span", `${{ untested: "–", upheld: "✓", broken: "✗" }[standing]} ${id}`, standing);
    }
    const rest = data.properties.filter((property) => !inSight(property));
    if (rest.length === 0) return;
    const fold = element(panel, "details");
    fold.open = wasOpen;
    element(fold, "summary", `${rest.length} more, none broken`);
    rest.forEach((property) => addRow(fold, property));
  }

  function isSolved({ standings, happened }) {
    return challenge.breaks ? standings[challenge.breaks] === "broken" && standings[challenge.keeps] !== "broken" : happened;
  }

  function ownSolution() {
    return challenge && progress.get(`solved:${challenge.id}`);
  }

  function verdictOn(ruling, broken) {
    const over = data.threads.every((_, thread) => !table.prompt(thread));
    const list = `Broken: ${broken.join(", ")}.`;
    if (misfit !== undefined) {
      return ["stuck", `The schedule in the address stops fitting at step ${table.steps.length + 1}, “${misfit.slice(0, 20)}”.`];
    }
    if (challenge && isSolved(ruling)) return ["solved", `Solved, in ${table.steps.length} steps.${broken.length ? ` ${list}` : ""}`];
    if (challenge && over) return ["stuck", "Every thread has finished, and the goal was not met. Undo, or reset."];
    if (broken.length > 0) return ["wrong", list + (challenge ? " That is not the goal." : "")];
    if (over) return ["", "Every thread has finished, and nothing is broken in this one run."];
    if (table.steps.length > 0) return ["", "Nothing is broken so far."];
    return ["", ownSolution() ? "You have solved this before. Play again, or bring back your solution."
      : "You are the scheduler. Choose a thread to step."];
  }

  function showCommand() {
    const numbers = (loads) => table.steps.flatMap(({ back, prompt }, k) =>
      (prompt.reads || prompt.conditional) === loads ? Array(back).fill(k + 1) : []).join(" ");
    const schedule = table.steps.map((step) => step.thread).join(" ");
    const options = [["stale", numbers(true)], ["early", numbers(false)]]
      .map(([name, list]) => (list ? ` --${name} "${list}"` : "")).join("");
    find(".schedule").textContent = schedule;
    find(".command").hidden = !data.command || !schedule;
    find(".command").textContent = data.command?.join(`--schedule "${schedule}"${options}`) ?? "";
  }

  function show() {
    const ruling = table.ruling();
    const broken = data.properties.map((property) => property.id).filter((id) => ruling.standings[id] === "broken").reverse();
    const [mood, verdict] = verdictOn(ruling, broken);
    find(".verdict").className = `verdict ${mood}`;
    find(".verdict").textContent = verdict;
    find(".undo").disabled = find(".reset").disabled = table.steps.length === 0;
    find(".mine").hidden = !ownSolution();
    cards.forEach(showThread);
    showRegisters();
    showProperties(ruling);
    showCommand();
    keepInView(find(".scroller"), drawTrace(find(".trace"), table, ruling.order, broken.map((id) => ({ id, after: brokenSince(id) - 1 }))));
    return mood;
  }

  // A solution that comes in the address, as a lesson's own does, is shown and earns no mark.
  function change(action) {
    misfit = undefined;
    action();
    if (show() === "solved") markSolved(challenge.id, table.address);
    // Last, since a browser may refuse this to someone who clicks very fast.
    history.replaceState(null, "", `#${table.address}`);
  }

  function load() {
    misfit = table.load(location.hash.slice(1));
    show();
    if (challenge && table.steps.length > 0) game.scrollIntoView();
  }

  const undo = () => change(() => table.rewind(Math.max(table.steps.length - 1, 0)));
  const reset = () => change(() => table.rewind(0));
  find(".undo").addEventListener("click", undo);
  find(".reset").addEventListener("click", reset);
  find(".mine").addEventListener("click", () => change(() => (misfit = table.load(ownSolution()))));
  onKey(game, (key) => (/^\d$/.test(key) ? () => change(() => table.take(Number(key)))
    : { u: undo, backspace: undo, r: reset }[key.toLowerCase()]));
  addEventListener("hashchange", load);
  addEventListener("resize", show);
  game.classList.toggle("weak", data.weak);
  game.style.setProperty("--lines", Math.max(...data.ops.map((op) => data.code[op.code].length)));
  if (challenge) offerHints(challenge.id);
  load();
}

document.querySelectorAll(".game").forEach(play);
