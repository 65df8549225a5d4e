// Lets the reader place each operation's instant, and marks the answer by Jayanti's rule.
function askForInstants(run, { ops, steps }, instants) {
  const form = element(run, "form", "", "instants");
  const fields = [...instants].sort((a, b) => a.op - b.op).map((instant) => {
    const label = element(form, "label");
    element(label, "b", ops[instant.op].name);
    const menu = element(label, "select");
    element(menu, "option", "takes effect…").value = "";
    const { first, last } = spanOf(steps, instant.op);
    steps.forEach((step, k) => {
      if (k < first || k > last) return;
      element(menu, "option", step.op === instant.op ? `at step ${k + 1}, its own ${step.label}`
        : `just after step ${k + 1}, T${ops[step.op].thread}’s ${step.label}`).value = k;
    });
    return { ...instant, menu, remark: element(label, "span") };
  });
  element(form, "button", "Mark my answer");
  const verdict = element(form, "p", "", "marked");
  verdict.setAttribute("role", "status");

  function remarkOn({ op, step, missed }, chosen) {
    const { scans, cell } = ops[op];
    if (chosen === "") return "Not placed yet.";
    if (scans) return Number(chosen) === step ? "A scan takes effect at off." : "A scan always takes effect at the same step. Which?";
    if (Number(chosen) === step) return missed ? "The scan missed it, so it waits until just after off." : "No scan missed it, so it takes effect at wa.";
    if (missed) return `Look at cell ${cell} of the result. If this write came before the scan, could the scan return that?`;
    return "A write leaves its wa only if it reached A before off, and the scan returned something older.";
  }

  function drawChoices() {
    run.querySelectorAll(".chosen").forEach((part) => part.remove());
    for (const svg of run.querySelectorAll("svg")) {
      for (const { op, menu } of fields.filter((field) => field.menu.value !== "")) {
        const column = svg.querySelectorAll(".column")[menu.value].getBBox();
        const bar = svg.querySelectorAll(".bar")[[...new Set(steps.map((step) => step.op))].sort((a, b) => a - b).indexOf(op)].getBBox();
        const [x, y] = svg.matches(".across") ? [column.x + column.width - 4, bar.y] : [bar.x + bar.width, column.y + column.height - 4];
        const diamond = svg.appendChild(document.createElementNS(svg.namespaceURI, "path"));
        diamond.setAttribute("class", "diamond chosen");
        diamond.setAttribute("d", `M${x} ${y - 10}l9 10l-9 10l-9 -10z`);
      }
    }
  }

  form.addEventListener("change", drawChoices);
  addEventListener("resize", drawChoices);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const right = fields.filter(({ menu, step }) => menu.value === `${step}`);
    for (const field of fields) {
      field.remark.className = right.includes(field) ? "right" : "not-right";
      field.remark.textContent = remarkOn(field, field.menu.value);
    }
    verdict.textContent = right.length < fields.length ? `${right.length} of ${fields.length} are right. Try the others again.`
      : `All right. In that order: ${instants.map(({ op }) => ops[op].text).join(", ")}.`;
  });
}
