// What the steps of a run add up to. A story is the cast of story.hpp, with a list of steps. A step
// has its operation, label, role and register, the value that it found and the step that had stored
// it, whether it wrote, and its operation's result if it is the last.

// The virtual scans. In a relay each phase is an attempt of some thread's, and counts only if it wins.
function followScans({ relay, ops, steps }) {
  const phases = { r: 1, on: 1, a: 2, off: 2, b: 3, publish: 3 };
  const [scans, attempts, scanOf, carried, latest] = [[], [], new Map(), new Map(), new Map()];
  const add = (scan) => (scans.push(scan), scan);
  steps.forEach((step, k) => {
    const { role, op } = step;
    const reads = role === "a" || role === "b" ? [step] : [];
    if (!relay) {
      if (!ops[op].scans) return;
      if (!scanOf.has(op)) scanOf.set(op, add({ thread: ops[op].thread, reads: [] }));
      scanOf.get(op).reads.push(...reads);
      if (role === "off" && step.wrote) scanOf.get(op).off = k;
      return;
    }
    const attempt = latest.get(op);
    if (attempt && (role === "join" || role === "fetch")) attempt.fate ??= "lost";
    if (role === "join") latest.set(op, { thread: ops[op].thread, scan: carried.get(step.source), reads: [] });
    if (role === "fetch") scanOf.set(op, carried.get(step.source));
    if (!attempt || !phases[role]) return;
    if (!attempt.phase) attempts.push(Object.assign(attempt, { phase: phases[role], first: k }));
    attempt.last = k;
    attempt.reads.push(...reads);
    // A virtual scan ends with its last read, since its result is fixed by then.
    if (role !== "publish") attempt.end = k;
    if (!["on", "off", "publish"].includes(role)) return;
    attempt.fate = step.wrote ? "won" : "lost";
    if (!step.wrote) return;
    if (role === "on") attempt.scan = add({ name: `σ${scans.length + 1}`, first: attempt.first, reads: [] });
    if (!attempt.scan) return;
    attempt.scan.reads.push(...attempt.reads);
    Object.assign(attempt.scan, { last: attempt.end }, role === "off" && { off: k }, role === "publish" && { finished: true });
    carried.set(k, attempt.scan);
  });
  return { scans, attempts, scanOf };
}

// The first step of an operation, and the last, which is Infinity while it is pending.
function spanOf(steps, op) {
  const last = steps.findIndex((step) => step.op === op && step.result !== null);
  return { first: steps.findIndex((step) => step.op === op), last: last < 0 ? Infinity : last };
}

// Jayanti's rule, as in checks/axioms/instants.cpp. Null unless it gives a linearization of this run.
function instantsByTheRule(story) {
  const { ops, steps } = story;
  if (!story.forwards) return null;
  const { scanOf } = followScans(story);
  const scans = steps.filter((step) => step.result).map(({ op, result }) =>
    ({ op, after: scanOf.get(op)?.off, rank: op - ops.length, values: result.slice(1, -1).split(",").map(Number) }));
  const writes = steps.flatMap(({ op, role, wrote }, wa) => (role === "wa" && wrote ? [{ ...ops[op], op, wa }] : []));
  for (const write of writes) {
    const misses = ({ after, values }) => write.wa < after && !writes.some(({ cell, value, wa }) =>
      cell === write.cell && wa >= write.wa && wa < after && value === values[cell]);
    Object.assign(write, { rank: write.wa, after: Math.max(write.wa, ...scans.filter(misses).map((scan) => scan.after)) });
  }
  const instants = [...scans, ...writes].sort((a, b) => a.after - b.after || a.rank - b.rank);
  const cells = Array(story.cells).fill(0);
  const fits = ({ op, after, cell, value, values }) => {
    const { first, last } = spanOf(steps, op);
    if (!values) cells[cell] = value;
    return first <= after && after <= last && (!values || `${values}` === `${cells}`);
  };
  const placed = (step) => step.result === null || instants.some(({ op }) => op === step.op);
  return instants.every(fits) && steps.every(placed) ? instants : null;
}
