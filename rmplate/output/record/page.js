// Fills the page's figures, and runs the viewer. Names reach the page as text nodes only.

const WIDTH = 760;
const MARGINS = [56, 20, 84, 34]; // left, top, right and under a plan with axes and a bar

function element(name, properties = {}, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

function legend(marks) {
  const entries = new Map(marks.filter((mark) => mark.label).map((mark) => [mark.label, mark]));
  const items = [...entries].map(([label, mark]) => {
    const key = element("i", { className: mark.square ? "square" : mark.kind });
    key.style.background = mark.kind === "area" ? fillOf(mark) : mark.colour;
    return element("li", {}, key, label);
  });
  return element("ul", { className: "legend" }, ...items);
}

function fillFigure(figure) {
  const given = figure.dataset;
  if ("structure" in given) {
    const plan = new Plan(WIDTH, 440, [56, 20, 8, 34]);
    plan.marks(data.structure);
    plan.stroke(data.members.outline, "#000", 0.8);
    plan.axes();
    figure.append(plan.canvas, legend(data.structure));
  } else if ("loads" in given) {
    const [plan, marks] = [new Plan(WIDTH / 2, 260, [0, 0, 0, 0]), data.loads[given.loads]];
    plan.members("#999");
    plan.marks(marks);
    // The table says all there is to say of loads that lie all over.
    if (marks.every((mark) => mark.kind === "none")) figure.remove();
    else figure.append(plan.canvas, legend(marks));
  } else {
    const view = data.views[given.view];
    const result = view.results.find((one) => one.key === given.result);
    const plan = new Plan(WIDTH, 420, MARGINS);
    drawResult(plan, view, result);
    const caption = element("figcaption", {}, element("b", {}, result.name), ` · ${result.text} · ${view.title}`);
    figure.append(caption, plan.canvas);
  }
}

/** Every result of a view at a point in the plate's own coordinates; nothing off the plate. */
function readings(view, x, y) {
  const grid = gridOf(view);
  const place = grid.locate(x - data.centre[0], y - data.centre[1]);
  return place && view.results.map((result) => {
    const singular = grid.singular(result.field);
    view.sizes ??= {};
    view.sizes[result.key] ??= new Scale(nodeValues(view, result.key), singular).size;
    const corner = (k) => singular[grid.numbers[grid.starts[place[0]] + k]] ?? 0;
    const near = corner(0) * place[1] + corner(1) * place[2] + corner(2) * place[3] > 0.5;
    const value = valueAt(view, result.key, place);
    return { ...result, value, shown: numberText(value, view.sizes[result.key] / 300) + (near ? "*" : "") };
  });
}

class Viewer {
  constructor(holder) {
    this.plan = new Plan(WIDTH, 520, MARGINS);
    this.loading = element("select", { id: "loading", onchange: () => this.listResults() });
    const groups = new Map(data.views.map(({ group }) => [group, element("optgroup", { label: group })]));
    data.views.forEach((view, i) => groups.get(view.group).append(new Option(view.title, i)));
    this.loading.append(...groups.values());
    this.result = element("select", { id: "result", onchange: () => this.draw() });
    this.note = element("p", { className: "note" });
    this.values = element("div", { id: "values" });
    this.tip = element("div", { id: "tip", hidden: true });
    const button = (text, title, onclick) => element("button", { title, onclick }, text);
    const controls = [
      element("label", {}, "Loading ", this.loading),
      element("label", {}, "Result ", this.result),
      button("+", "Zoom in; or double-click the plan", () => this.zoom(2)),
      button("−", "Zoom out", () => this.zoom(1 / 2)),
      button("Fit", "Show all of the plate", () => this.zoom(0)),
    ];
    const stage = element("div", { className: "stage" }, this.plan.canvas, this.tip);
    holder.append(element("div", { className: "controls" }, ...controls), this.note, stage, this.values);
    Object.assign(this.plan.canvas, {
      onpointermove: (event) => (event.buttons && this.held ? this.drag(event) : this.read(event)),
      onpointerdown: (event) => ((this.held = this.pointed(event)), this.read(event)),
      onpointerleave: () => (this.tip.hidden = true),
      ondblclick: (event) => this.zoom(2, this.pointed(event)),
    });
    this.listResults();
  }

  get view() {
    return data.views[this.loading.value];
  }

  /** Keeps the result that was chosen, or the nearest to it. */
  listResults() {
    const bare = (key) => key.replace(/_(min|max)$/, "");
    const [results, before] = [this.view.results, this.result.value || "Mx"];
    const kept = results.find((r) => r.key === before) ?? results.find((r) => bare(r.key) === bare(before));
    this.result.replaceChildren(...results.map((r) => new Option(`${r.name} · ${r.text}`, r.key)));
    this.result.value = (kept ?? results[0]).key;
    this.note.textContent = this.view.note;
    this.draw();
  }

  draw() {
    drawResult(this.plan, this.view, this.view.results[this.result.selectedIndex]);
    this.list();
  }

  zoom(factor, middle = this.plan.middle) {
    Object.assign(this.plan, { middle, scale: Math.min(factor * this.plan.scale, 256 * this.plan.fitted) });
    if (this.plan.scale <= this.plan.fitted) this.plan.reset();
    this.draw();
  }

  drag(event) {
    const now = this.pointed(event);
    if (this.plan.scale === this.plan.fitted) return this.read(event);
    this.zoom(1, this.plan.middle.map((value, axis) => value + this.held[axis] - now[axis]));
  }

  pointed(event) {
    const { left, top, width } = this.plan.canvas.getBoundingClientRect();
    return this.plan.toPlate([event.clientX - left, event.clientY - top].map((d) => (d * WIDTH) / width));
  }

  read(event) {
    this.at = this.pointed(event).map((value, axis) => value + data.centre[axis]);
    const chosen = this.list()?.[this.result.selectedIndex];
    this.tip.hidden = !chosen;
    this.tip.textContent = chosen ? `${chosen.shown} ${chosen.unit}` : "";
    Object.assign(this.tip.style, { left: `${event.offsetX + 14}px`, top: `${event.offsetY - 26}px` });
  }

  list() {
    const found = this.at && readings(this.view, ...this.at);
    const place = found && this.at.map((value) => numberText(value, 1 / this.plan.scale)).join(", ");
    const heading = found ? `At (${place})` : "Point at the plan to read values";
    const row = (r) => element("div", {}, element("span", {}, r.name), element("b", {}, r.shown ?? ""), element("small", {}, r.unit));
    const remark = found?.some((r) => r.shown.endsWith("*")) ? " · * near a singularity" : "";
    this.values.replaceChildren(element("p", {}, heading + remark), ...(found ?? this.view.results).map(row));
    return found;
  }
}

let viewer;
const ready = unpack().then(() => {
  document.querySelectorAll("figure:not(.graph)").forEach(fillFigure);
  viewer = new Viewer(document.getElementById("viewer"));
});
