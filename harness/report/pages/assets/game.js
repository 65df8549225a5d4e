
// Lets the reader be the scheduler.
function play(game) {
  const find = (selector) => game.querySelector(selector);
  const data = JSON.parse(find("script").textContent);
  const { challenge } = data;
  const table = new Table(data);
  const cards = data.threads.map((_, thread) => makeCard(thread));
  // Only the registers that a thread can touch: a model may have hundreds.
  const registers = [...data.registers.keys()].filter((k) => data.prompts.some((prompt) => prompt?.register === k));
  // A page's address holds the schedule of one game. The others on the page have this before theirs.
  const prefix = challenge?.prefix ?? "";
  const hopeless = new Set();
  // By key: the button of a step that passes over a store.
  const lettered = new Map();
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
    const hadFocus = others.contains(document.activeElement);
    others.replaceChildren();
    for (const { back, move, source } of options.filter((option) => option.back > 0)) {
      const passed = table.now.stores[prompt.register].at(-back);
      const text = prompt.reads || prompt.conditional
        ? `or see ${source < 0 ? "the initial value" : `step ${source + 1}`}: ${move.place} ${move.outcome}`
        : `or take effect before step ${passed + 1}`;
      const button = element(others, "button", "", `back${back}`);
      const letter = "sdfghjkl"[lettered.size];
      if (letter) {
        lettered.set(letter, button);
        element(button, "kbd", letter.toUpperCase());
      }
      button.append(` ${text}`);
      button.addEventListener("click", () => change(() => table.take(thread, back)));
    }
    // The buttons were made anew, and the keyboard must not lose its place.
    if (hadFocus) (others.firstChild ?? (step.disabled ? find(".undo") : step)).focus({ preventScroll: true });
    const op = prompt ? data.ops[prompt.op] : data.ops.findLast((other) => other.thread === thread);
    showCode(code, data.code[op.code], prompt?.line);
  }

  function showRegisters() {
    const { story } = table;
    const steps = story.steps.map((step) => ({ ...step, register: registers.indexOf(step.register) }));
    showStage(find(".stage"), { ...story, steps }, steps.length, registers.map((k) => {
      const stores = table.now.stores[k];
      return {
        name: data.registers[k].name,
        value: stores.slice(data.weak ? 0 : -1).map((store) => data.registers[k].values[table.valueOf(store)]).join(", "),
        links: table.now.links.flatMap((own, thread) => (own[k] === stores.at(-1) ? [`T${thread}`] : [])).join(" "),
        touched: k === table.steps.at(-1)?.prompt.register,
      };
    }));
    if (data.relay) showRelay(find(".relay"), story, steps.length, Math.max(steps.length, 24));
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
    const broken = (id) => standings[id] === "broken";
    return challenge.breaks.length > 0 ? challenge.breaks.every(broken) && !challenge.keeps.some(broken) : happened;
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
    if (challenge && table.cannotReach(isSolved, [...challenge.breaks, ...challenge.keeps].includes("wait-free"), hopeless)) {
      return ["stuck", table.steps.length > 0 ? "The goal can no longer be met from here. Undo, or reset." : "No schedule meets this goal."];
    }
    if (broken.length > 0) return ["wrong", list + (challenge ? " The goal is not met yet." : "")];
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
    find(".schedule").textContent = challenge ? table.address.replaceAll(".", " ") : schedule;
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
    lettered.clear();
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
    if (show() === "solved") markSolved(game, challenge.id, table.address);
    // Last, since a browser may refuse this to someone who clicks very fast.
    history.replaceState(null, "", `#${prefix}${table.address}`);
  }

  function load() {
    const [, owner = "", address] = /^#?([\w.]+=)?(.*)$/s.exec(location.hash);
    const mine = owner === prefix || document.querySelectorAll(".game").length === 1;
    if (mine) misfit = table.load(address);
    show();
    if (mine && challenge && table.steps.length > 0) game.scrollIntoView();
  }

  const undo = () => change(() => table.rewind(Math.max(table.steps.length - 1, 0)));
  const reset = () => change(() => table.rewind(0));
  find(".undo").addEventListener("click", undo);
  find(".reset").addEventListener("click", reset);
  find(".mine").addEventListener("click", () => change(() => (misfit = table.load(ownSolution()))));
  find(".bug").hidden = !data.bug;
  find(".bug").addEventListener("click", () => change(() => (misfit = table.load(data.bug))));
  const press = (key) => lettered.has(key) && (() => lettered.get(key).click());
  onKey(game, (key) => (/^\d$/.test(key) ? () => change(() => table.take(Number(key)))
    : { u: undo, backspace: undo, r: reset }[key.toLowerCase()] ?? press(key.toLowerCase())));
  addEventListener("hashchange", load);
  addEventListener("resize", show);
  game.classList.toggle("weak", data.weak);
  game.style.setProperty("--lines", Math.max(...data.ops.map((op) => data.code[op.code].length)));
  if (data.relay) foldAway(find(".scroller")).addEventListener("toggle", show);
  if (challenge) offerHints(game, challenge.id);
  load();
}

document.querySelectorAll(".game").forEach(play);
