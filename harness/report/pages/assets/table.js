
// A game in progress. It follows the checker's tables, and adds only what a register is: a list of
// stores, of which a step meets the latest, or under weak memory one that is `back` places earlier.
// An automaton is a list of states, each [output, symbol, next state, symbol, next state, ...].
class Table {
  constructor(data) {
    this.data = data;
    this.steps = [];
    this.positions = [{
      threads: data.threads.map(() => 0),
      referees: data.referees.map(() => 0),
      // A store is named by its step, and the initial one by -1.
      stores: data.registers.map(() => [-1]),
      // By thread and register: the store that the running operation's latest LL found.
      links: data.threads.map(() => ({})),
    }];
  }

  get now() {
    return this.positions.at(-1);
  }

  static follow(row, wanted) {
    for (let k = 1; k < row.length; k += 2) {
      if (wanted(row[k])) return { symbol: row[k], to: row[k + 1] };
    }
    return null;
  }

  // What a thread asks for next. Null once it has finished.
  prompt(thread) {
    return this.data.prompts[this.data.threads[thread][this.now.threads[thread]][0]];
  }

  valueOf(store) {
    return store < 0 ? 0 : this.steps[store].move.written;
  }

  // The step that a thread would take. Null if it can take none such.
  preview(thread, back) {
    const { data, now } = this;
    const prompt = data.threads[thread] && this.prompt(thread);
    if (!prompt) return null;
    const source = (now.stores[prompt.register] ?? [-1]).at(-1 - back);
    if (source === undefined || (back > 0 && !data.weak)) return null;
    const reply = prompt.conditional ? Number(now.links[thread][prompt.register] === source)
      : prompt.reads ? this.valueOf(source) : 0;
    const edge = Table.follow(data.threads[thread][now.threads[thread]], (move) => data.moves[move].reply === reply);
    if (!edge) return null;
    const move = data.moves[edge.symbol];
    const symbols = data.weak ? [thread + data.mostThreads * back] : move.symbols;
    const referees = now.referees.map((state, k) =>
      Table.follow(data.referees[k][state], (symbol) => symbol === symbols[k])?.to ?? (data.weak ? null : state));
    return referees.includes(null) ? null : { thread, back, prompt, move, source, to: edge.to, referees };
  }

  options(thread) {
    const stores = this.now.stores[this.prompt(thread)?.register] ?? [-1];
    return stores.map((_, back) => this.preview(thread, back)).filter(Boolean);
  }

  // False if the step cannot be taken.
  take(thread, back = 0) {
    const step = this.preview(thread, back);
    if (!step) return false;
    const next = structuredClone(this.now);
    const { prompt, move } = step;
    next.threads[thread] = step.to;
    next.referees = step.referees;
    if (prompt.links) next.links[thread][prompt.register] = step.source;
    if (move.result !== null) next.links[thread] = {};
    if (move.written !== null) {
      const stores = next.stores[prompt.register];
      stores.splice(stores.length - back, 0, this.steps.length);
    }
    this.steps.push(step);
    this.positions.push(next);
    return true;
  }

  rewind(count) {
    this.steps.length = count;
    this.positions.length = count + 1;
  }

  // What the referees say after so many steps, together.
  ruling(count = this.steps.length) {
    const { data } = this;
    const all = { standings: {}, why: {}, order: [], happened: false };
    this.positions[count].referees.forEach((state, k) => {
      const ruling = data.rulings[data.referees[k][state][0]];
      Object.assign(all.standings, ruling.standings);
      Object.assign(all.why, ruling.why);
      all.order.push(...ruling.order);
      all.happened ||= ruling.happened;
    });
    if (data.properties.some((property) => property.id === "wait-free")) {
      const taken = this.steps.slice(0, count);
      const slow = data.ops.find((op, id) => taken.filter((step) => step.prompt.op === id).length > op.bound);
      all.standings["wait-free"] = slow ? "broken" : "upheld";
      if (slow) all.why["wait-free"] = `${slow.name} has taken more than its ${slow.bound} steps.`;
    }
    return all;
  }

  // The run so far, as story.js wants it.
  get story() {
    const { registers } = this.data;
    const steps = this.steps.map(({ prompt, move, source }) => ({
      ...prompt, source, result: move.result, wrote: move.written !== null,
      found: prompt.reads ? registers[prompt.register].values[this.valueOf(source)] : null,
    }));
    return { ...this.data, steps };
  }

  // All that decides how the game can go on. `counted` adds the steps that running operations have taken.
  key(counted) {
    const { threads, referees, stores, links } = this.now;
    const backOf = (register, store) => Math.min(stores[register].length - stores[register].indexOf(store), this.data.weak ? Infinity : 2);
    return JSON.stringify([threads, referees,
      stores.map((own) => own.slice(this.data.weak ? 0 : -1).map((store) => this.valueOf(store))),
      links.map((own) => Object.entries(own).map(([register, store]) => [register, backOf(register, store)])),
      counted && threads.map((_, thread) => this.steps.filter((step) => step.prompt.op === this.prompt(thread)?.op).length),
      counted && this.ruling().standings["wait-free"]]);
  }

  // True only if every way on from here has been tried, and none meets the goal. It gives up on a
  // large game. `hopeless` has the keys that earlier calls have settled.
  cannotReach(isGoal, counted, hopeless) {
    const [mostPositions, longest] = [20000, 500];
    const [entered, left] = [new Set(), new Set()];
    let loops = false;
    const fails = () => {
      if (isGoal(this.ruling())) return false;
      const key = this.key(counted);
      loops ||= entered.has(key) && !left.has(key);
      if (hopeless.has(key) || entered.has(key)) return true;
      const count = this.steps.length;
      if (entered.add(key).size > mostPositions || count > longest) return false;
      return this.data.threads.flatMap((_, thread) => this.options(thread)).every(({ thread, back }) => {
        this.take(thread, back);
        const failed = fails();
        this.rewind(count);
        return failed;
      }) && Boolean(left.add(key));
    };
    const failed = fails();
    // A position on a loop was left before all that it leads to had been tried.
    if (failed || !loops) left.forEach((key) => hopeless.add(key));
    return failed;
  }

  // The schedule as it stands in the page's address: "1.0.0.1", with "1b2" for a step that goes 2 back.
  get address() {
    return this.steps.map((step) => step.thread + (step.back ? `b${step.back}` : "")).join(".");
  }

  // Goes as far as it can, and returns the first word that does not fit, if there is one.
  load(address) {
    this.rewind(0);
    return address.split(/(?:[.,+ ]|%20)+/).filter(Boolean).find((word) => {
      const parts = /^(\d+)(?:b(\d+))?$/.exec(word);
      return !parts || !this.take(Number(parts[1]), Number(parts[2] ?? 0));
    });
  }
}
