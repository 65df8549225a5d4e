
// What a student has done is kept in the browser. Where that is forbidden, it is only not kept.
const progress = {
  get(name) {
    try {
      return localStorage.getItem(`snapcheck:1:${name}`);
    } catch {
      return null;
    }
  },
  set(name, value) {
    try {
      localStorage.setItem(`snapcheck:1:${name}`, value);
    } catch {
      // The page works without.
    }
  },
};

function showProgress() {
  for (const part of document.querySelectorAll("[data-exercise]")) {
    part.classList.toggle("done", progress.get(`solved:${part.dataset.exercise}`) !== null);
  }
}

// The hints and the solution that follow a game, up to the next heading.
function helpFor(game) {
  const help = [];
  for (let part = game.nextElementSibling; part && !part.matches("h2"); part = part.nextElementSibling) {
    if (part.matches(".hint, .solution")) help.push(part);
  }
  return help;
}

// Each hint is offered only once the one before it has been opened, and the solution last.
function offerHints(game, exercise) {
  const hints = helpFor(game);
  const opened = () => Number(progress.get(`hints:${exercise}`));
  const offer = (count) => hints.slice(0, count + 1).forEach((hint) => (hint.hidden = false));
  hints.forEach((hint, k) => {
    hint.hidden = true;
    hint.addEventListener("toggle", () => {
      if (!hint.open) return;
      progress.set(`hints:${exercise}`, Math.max(opened(), k + 1));
      offer(k + 1);
    });
  });
  offer(opened());
}

function markSolved(game, exercise, address) {
  progress.set(`solved:${exercise}`, address);
  showProgress();
  const solution = helpFor(game).at(-1);
  if (solution) [solution.hidden, solution.open] = [false, true];
}

// Of the answers to a question, only the one chosen last is open.
for (const choice of document.querySelectorAll(".choice")) {
  choice.addEventListener("toggle", () => {
    if (choice.open) document.querySelectorAll(".choice").forEach((other) => (other.open = other === choice));
  });
}

// The Back button can bring a page back without running its script again.
addEventListener("pageshow", showProgress);
