// Adds route highlighting and stepping to a page that is complete without them. Names are only ever set as text.
"use strict";

function make(name, text, parent) {
  const element = document.createElement(name);
  element.textContent = text;
  parent.append(element);
  return element;
}

function highlightRoutes(article) {
  const chooser = article.querySelector(".chooser");
  const rows = [...article.querySelectorAll("[data-course]")];
  if (!rows.length) return;
  const select = chooser.querySelector("select");
  const names = rows.map((row) => row.querySelector("th").textContent);

  function choose(row) {
    rows.forEach((each) => each.classList.toggle("current", each === row));
    const course = row ? row.dataset.course : "";
    article.querySelectorAll(".chosen").forEach((path) => path.setAttribute("d", course));
    const [, from, to, points] = row ? [...row.rows[0].cells].map((cell) => cell.textContent) : [];
    const words = course ? `${from} to ${to}${points ? `, over ${points}` : ""}` : "The layout has no path for it.";
    chooser.querySelector("output").textContent = row ? words : "";
    if (!course) return;
    const [x, y] = course.slice(1).split(/[ M]/, 2).map(Number);
    const sheet = [...article.querySelectorAll(".sheet")].find((figure) => {
      const box = figure.querySelector("svg").viewBox.baseVal;
      return box.x <= x && x <= box.x + box.width && box.y <= y && y <= box.y + box.height;
    });
    sheet?.scrollIntoView({ block: "nearest" });
  }

  rows.forEach((row, number) => {
    make("option", names[number], select).value = number;
    const heading = row.querySelector("th");
    heading.textContent = "";
    make("button", names[number], heading).addEventListener("click", () => {
      select.value = number;
      choose(row);
    });
  });
  select.addEventListener("change", () => choose(rows[select.value]));
  chooser.hidden = false;
  article.querySelectorAll(".matrix figure svg").forEach((block) => nameCells(block, names));
}

function nameCells(block, names) {
  const tip = document.createElementNS(block.namespaceURI, "title");
  block.prepend(tip);
  block.addEventListener("pointermove", (event) => {
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(block.getScreenCTM().inverse());
    const name = (numbers, distance) => names[numbers.split(" ")[Math.floor(distance / block.dataset.cell)]];
    const [row, column] = [name(block.dataset.rows, at.y), name(block.dataset.columns, at.x)];
    tip.textContent = row && column ? `Row ${row}, column ${column}` : "";
  });
}

function stepThrough(story) {
  const steps = [...story.querySelectorAll(".steps > li")];
  const stage = make("div", "", story);
  const controls = make("div", "", stage);
  const back = make("button", "← Back", controls);
  const position = make("output", "", controls);
  const forward = make("button", "Next →", controls);
  const picture = make("div", "", stage);
  const numberOf = (step) => step.querySelector(".number").textContent;
  let current = 0;

  function show(wanted) {
    current = Math.max(0, Math.min(steps.length - 1, wanted));
    steps.forEach((step) => step.removeAttribute("aria-current"));
    steps[current].setAttribute("aria-current", "step");
    picture.replaceChildren(steps[current].querySelector(".frames").cloneNode(true));
    position.textContent = `Step ${numberOf(steps[current])} of ${numberOf(steps.at(-1))}`;
  }

  stage.className = "stage";
  controls.className = "controls";
  back.addEventListener("click", () => show(current - 1));
  forward.addEventListener("click", () => show(current + 1));
  steps.forEach((step, number) => step.addEventListener("click", () => show(number)));
  story.tabIndex = 0;
  story.addEventListener("keydown", (event) => {
    const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (move) show(current + move);
  });
  story.classList.add("live");
  show(0);
}

document.querySelectorAll("article").forEach(highlightRoutes);
document.querySelectorAll(".story.drawn").forEach(stepThrough);
