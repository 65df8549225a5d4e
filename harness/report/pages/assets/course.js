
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

// Each hint is offered only once the one before it has been opened, and the solution last.
function offerHints(exercise) {
  const hints = [...document.querySelectorAll("details.hint, details.solution")];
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

function markSolved(exercise, address) {
  progress.set(`solved:${exercise}`, address);
  showProgress();
  const solution = document.querySelector("details.solution");
  if (solution) [solution.hidden, solution.open] = [false, true];
}

// The Back button can bring a page back without running its script again.
addEventListener("pageshow", showProgress);
