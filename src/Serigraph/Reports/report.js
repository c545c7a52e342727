// Picking a step lights every element whose data-steps lists it.
const steps = [...document.querySelectorAll("#argument button")];

function pick(step) {
  const cited = new Set(step?.dataset.cites.split(" "));
  for (const each of steps) {
    each.setAttribute("aria-pressed", each === step);
    each.classList.toggle("cited", cited.has(each.dataset.step));
  }
  for (const element of document.querySelectorAll("[data-steps]"))
    element.classList.toggle("lit", element.dataset.steps.split(" ").includes(step?.dataset.step));
  document.body.classList.toggle("picked", step !== undefined);
}

function visit(step) {
  if (step === undefined) return;
  step.focus();
  pick(step);
}

steps.forEach((step, index) => {
  step.addEventListener("click", () => pick(step.getAttribute("aria-pressed") === "true" ? undefined : step));
  step.addEventListener("keydown", event => {
    const target = { ArrowUp: index - 1, ArrowDown: index + 1, Home: 0, End: steps.length - 1 }[event.key];
    if (target === undefined) return;
    event.preventDefault();
    visit(steps[target]);
  });
});

for (const edge of document.querySelectorAll(".edge"))
  edge.addEventListener("click", () => visit(steps[parseInt(edge.dataset.steps) - 1]));

document.addEventListener("keydown", event => {
  if (event.key === "Escape") pick(undefined);
});
