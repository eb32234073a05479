"use strict";
// Draws the data of presenting/report.py. Text enters the page only through textContent.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const diagram = data.diagram;

const BOX = { left: 78, right: 748, top: 10, bottom: 512 };
const MAX_ZOOM = 1e6;
const MARKS = {
  bifurcation: ["bifurcation", "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0"],
  fold: ["fold", "m0-4l4 4l-4 4l-4-4z"],
  state: ["named state", "m0-7l2 5l5 0l-4 3l2 5l-5-3l-5 3l2-5l-4-3l5 0z"],
  gap: ["gap in the proof", "m-5-5l10 10m0-10l-10 10"],
};

// Numbers

function chebyshev(s, count) {
  const T = [1, s];
  for (let k = 2; k < count; k++) T.push(2 * s * T[k - 1] - T[k - 2]);
  return T;
}

function polynomial(coefficients, s) {
  const T = chebyshev(s, coefficients.length);
  return coefficients.reduce((sum, c, k) => sum + c * T[k], 0);
}

/** A component at one s, at evenly spaced positions. */
function profile(series, s) {
  const T = chebyshev(s, series.rows.length);
  const cosines = [];
  series.rows.forEach((row, k) => row.forEach((c, n) => (cosines[n] = (cosines[n] ?? 0) + c * T[k])));
  const steps = Math.min(2000, Math.max(300, 4 * cosines.length));
  return Array.from({ length: steps + 1 }, (_, j) =>
    series.unit * cosines.reduce((sum, c, n) => sum + c * Math.cos((Math.PI * n * j) / steps), 0));
}

/** Two digits of a bound, never below it. */
const above = (bound) => (bound * 1.06).toExponential(1);

/** A value to ten digits, with an error that allows for the digits dropped. */
function withError(value, error) {
  const text = value.toPrecision(10);
  return `${text} ± ${above(error + Math.abs(value - text) + 2e-16 * Math.abs(value))}`;
}

function widened(low, high, margin) {
  const size = Math.max(Math.abs(low), Math.abs(high));
  const room = high - low > 1e-7 * size ? margin * (high - low) : 0.1 * size || 1;
  return [low - room, high + room];
}

function ticks(low, high, count) {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((k) => k * power >= 0.999 * rough);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, k) => (first + k) * step);
}

function tickText(value) {
  const short = Number(value.toPrecision(12));
  return short && Math.abs(Math.log10(Math.abs(short))) > 4.5 ? short.toExponential() : `${short}`;
}

// Drawing

function add(parent, tag, attributes = {}, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.textContent = text;
  return parent.appendChild(node);
}

/** A frame with a grid. Each tick is a pixel and a value. */
function drawAxes(svg, box, across, up) {
  for (const [x, value] of across) {
    add(svg, "path", { class: "grid", d: `M${x} ${box.top}V${box.bottom}` });
    add(svg, "text", { class: "tick", x, y: box.bottom + 16, "text-anchor": "middle" }, tickText(value));
  }
  for (const [y, value] of up) {
    add(svg, "path", { class: "grid", d: `M${box.left} ${y}H${box.right}` });
    const text = tickText(value);
    const squeezed = text.length > 7 ? { textLength: 52, lengthAdjust: "spacingAndGlyphs" } : {};
    add(svg, "text", { x: box.left - 5, y: y + 4, "text-anchor": "end", ...squeezed }, text);
  }
  add(svg, "path", { class: "frame", d: `M${box.left} ${box.top}H${box.right}V${box.bottom}H${box.left}z` });
}

function drawProfiles(components, s, mirror, colour) {
  const box = { left: 58, right: 350, top: 24, bottom: components.length > 2 ? 136 : 190 };
  byId("profiles").replaceChildren();
  components.forEach((series, i) => {
    const values = profile(series, s);
    if (mirror) values.reverse();
    const [low, high] = widened(Math.min(...values), Math.max(...values), 0.08);
    const x = (t) => box.left + t * (box.right - box.left);
    const y = (value) => box.bottom - ((value - low) / (high - low)) * (box.bottom - box.top);
    const name = data.components[i];
    const svg = add(byId("profiles"), "svg", {
      viewBox: `0 0 360 ${box.bottom + 22}`, role: "img", "aria-label": `${name} against position`,
    });
    const across = ticks(0, data.length, 6).map((t) => [x(t / data.length), t]);
    drawAxes(svg, box, across, ticks(low, high, 5).map((t) => [y(t), t]));
    const points = values.map((value, j) => `${x(j / (values.length - 1)).toFixed(2)} ${y(value).toFixed(2)}`);
    add(svg, "path", { class: "profile", stroke: colour, d: `M${points.join("L")}` });
    add(svg, "text", { class: "label", x: box.left, y: 17 }, `${name}(ξ)`);
    add(svg, "text", { x: box.right, y: 17, "text-anchor": "end" }, `error ≤ ${above(series.error)}`);
  });
}

function tell(...lines) {
  byId("readout").replaceChildren(
    ...lines.map((textContent) => Object.assign(document.createElement("div"), { textContent })));
}

// The diagram. A place on a branch is its piece's index plus (s + 1)/2.

const warp = diagram?.logarithmic ? Math.log10 : (x) => x;
const home = diagram && [
  ...widened(warp(diagram.extent[0]), warp(diagram.extent[1]), 0.015),
  ...widened(diagram.extent[2], diagram.extent[3], 0.04),
];
let view = home;
let chosen = null;
let chords = [];

const pixelX = (x) => BOX.left + ((warp(x) - view[0]) / (view[1] - view[0])) * (BOX.right - BOX.left);
const pixelY = (y) => BOX.bottom - ((y - view[2]) / (view[3] - view[2])) * (BOX.bottom - BOX.top);

function locate(branch, place) {
  const pieces = diagram.branches[branch].pieces;
  const index = Math.min(Math.floor(place), pieces.length - 1);
  const piece = pieces[index];
  const s = 2 * (place - index) - 1;
  const [parameter, measure] = [polynomial(piece.x, s), polynomial(piece.y, s)];
  return { place, piece, s, parameter, measure, x: pixelX(parameter), y: pixelY(measure) };
}

/** Short chords that cover the visible part of a branch, however far the view is zoomed. */
function visibleChords(branch) {
  const found = [];
  function cover(a, b, depth) {
    const size = Math.hypot(b.x - a.x, b.y - a.y);
    const outside = Math.max(BOX.left - a.x, a.x - BOX.right, BOX.top - a.y, a.y - BOX.bottom);
    if (depth >= 3 && outside > 3 * size) return;
    if (depth >= 3 && (size < 5 || depth > 40)) return void found.push({ branch, a, b });
    const middle = locate(branch, (a.place + b.place) / 2);
    cover(a, middle, depth + 1);
    cover(middle, b, depth + 1);
  }
  diagram.branches[branch].pieces.forEach((_, i) => cover(locate(branch, i), locate(branch, i + 1), 0));
  return found;
}

function parameterTicks() {
  if (!diagram.logarithmic) return ticks(view[0], view[1], view[1] - view[0] < 1e-3 * (home[1] - home[0]) ? 5 : 9);
  if (view[1] - view[0] < 2) return ticks(10 ** view[0], 10 ** view[1], 5);
  return ticks(view[0], view[1], Math.min(9, view[1] - view[0])).map((power) => 10 ** power);
}

function drawDiagram() {
  const svg = byId("diagram");
  const [width, height] = [BOX.right - BOX.left, BOX.bottom - BOX.top];
  svg.replaceChildren();
  const across = parameterTicks().map((t) => [pixelX(t), t]);
  drawAxes(svg, BOX, across, ticks(view[2], view[3], 8).map((t) => [pixelY(t), t]));
  const centred = { class: "label", "text-anchor": "middle" };
  add(svg, "text", { ...centred, x: BOX.left + width / 2, y: BOX.bottom + 38 }, diagram.parameter);
  add(svg, "text", { ...centred, transform: `translate(13 ${BOX.top + height / 2}) rotate(-90)` }, data.measure);
  add(add(svg, "clipPath", { id: "inside" }), "rect", { x: BOX.left, y: BOX.top, width, height });
  const inside = add(svg, "g", { "clip-path": "url(#inside)" });
  const all = diagram.branches.map((_, index) => visibleChords(index));
  const at = (point) => `${point.x.toFixed(2)} ${point.y.toFixed(2)}`;
  all.forEach((own, index) => {
    const d = own.map(({ a, b }, i) => `${own[i - 1]?.b.place === a.place ? "" : `M${at(a)}`}L${at(b)}`);
    const kind = index === chosen?.branch ? "branch chosen" : "branch";
    add(inside, "path", { class: kind, stroke: diagram.branches[index].colour, d: d.join("") });
  });
  chords = all.flat();
  for (const [kind, spots] of Object.entries(diagram.marks)) {
    for (const [x, y] of spots) add(inside, "path", { class: kind, d: `M${pixelX(x)} ${pixelY(y)}${MARKS[kind][1]}` });
  }
  if (chosen) {
    const { x, y } = locate(chosen.branch, chosen.place);
    add(inside, "circle", { class: "cursor", cx: x, cy: y, r: 8 });
  }
}

function showPlace(branch, place) {
  const { piece, s, parameter, measure } = locate(branch, place);
  const { pieces, colour } = diagram.branches[branch];
  chosen = { branch, place };
  byId("choice").selectedIndex = branch;
  Object.assign(byId("along"), { hidden: false, max: pieces.length, value: place });
  tell(
    `${diagram.parameter} = ${withError(parameter, piece.errors[0])}`,
    `${data.measure} = ${withError(measure, piece.errors[1])}`);
  drawProfiles(diagram.segments[piece.segment], piece.reverse ? -s : s, piece.mirror, colour);
  drawDiagram();
}

function showState(state) {
  const [low, high] = state.measure;
  chosen = null;
  byId("along").hidden = true;
  tell(state.parameters, `${data.measure} = ${withError((low + high) / 2, high - low)}`);
  drawProfiles(state.components, 0, false, data.colour);
  if (diagram) drawDiagram();
}

function showChoice() {
  const index = byId("choice").selectedIndex;
  const branches = diagram?.branches ?? [];
  if (index < branches.length) showPlace(index, branches[index].pieces.length / 4);
  else showState(data.states[index - branches.length]);
}

// The pointer

function pointer(event) {
  return new DOMPoint(event.clientX, event.clientY).matrixTransform(byId("diagram").getScreenCTM().inverse());
}

function pick({ x, y }) {
  let best = { distance: 20 };
  for (const { branch, a, b } of chords) {
    const [dx, dy] = [b.x - a.x, b.y - a.y];
    const t = Math.max(0, Math.min(1, ((x - a.x) * dx + (y - a.y) * dy) / (dx * dx + dy * dy) || 0));
    const distance = Math.hypot(a.x + t * dx - x, a.y + t * dy - y);
    if (distance < best.distance) best = { distance, branch, place: a.place + t * (b.place - a.place) };
  }
  if ("branch" in best) showPlace(best.branch, best.place);
}

/** Magnify by a factor, so that what was at the pixel `from` is at the pixel `to`. */
function move(from, to, factor) {
  const zoom = (home[1] - home[0]) / (view[1] - view[0]);
  const allowed = Math.max(0.5, Math.min(MAX_ZOOM, zoom * factor)) / zoom;
  function axis(low, high, start, end, key) {
    const size = (high - low) / allowed;
    const first = low + ((from[key] - start) * (high - low) - (to[key] - start) * size) / (end - start);
    return [first, first + size];
  }
  view = [
    ...axis(view[0], view[1], BOX.left, BOX.right, "x"),
    ...axis(view[2], view[3], BOX.bottom, BOX.top, "y"),
  ];
  drawDiagram();
}

/** The buttons zoom about the chosen point, if it is in view. */
function zoomBy(factor) {
  const middle = { x: (BOX.left + BOX.right) / 2, y: (BOX.top + BOX.bottom) / 2 };
  const at = chosen && locate(chosen.branch, chosen.place);
  const seen = at && at.x > BOX.left && at.x < BOX.right && at.y > BOX.top && at.y < BOX.bottom;
  move(seen ? at : middle, seen ? at : middle, factor);
}

function listen(svg) {
  let drag = null;
  svg.addEventListener("pointerdown", (event) => {
    drag = { last: pointer(event), moved: false };
    svg.setPointerCapture(event.pointerId);
  });
  svg.addEventListener("pointermove", (event) => {
    const now = pointer(event);
    if (!drag || (!drag.moved && Math.hypot(now.x - drag.last.x, now.y - drag.last.y) < 4)) return;
    move(drag.last, now, 1);
    drag = { last: now, moved: true };
  });
  svg.addEventListener("pointerup", (event) => {
    if (drag && !drag.moved) pick(pointer(event));
    drag = null;
  });
  svg.addEventListener("pointercancel", () => (drag = null));
  svg.addEventListener("wheel", (event) => {
    event.preventDefault();
    move(pointer(event), pointer(event), Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)));
  }, { passive: false });
  byId("zoom-in").addEventListener("click", () => zoomBy(2));
  byId("zoom-out").addEventListener("click", () => zoomBy(0.5));
  byId("reset").addEventListener("click", () => {
    view = home;
    drawDiagram();
  });
  byId("along").addEventListener("input", (event) => showPlace(chosen.branch, event.target.valueAsNumber));
}

function drawLegend() {
  for (const [kind, spots] of Object.entries(diagram.marks)) {
    if (!spots.length) continue;
    const entry = byId("legend").appendChild(document.createElement("span"));
    add(add(entry, "svg", { viewBox: "-9 -9 18 18" }), "path", { class: kind, d: `M0 0${MARKS[kind][1]}` });
    entry.append(MARKS[kind][0]);
  }
}

diagram?.branches.forEach(({ constant }, index) =>
  byId("choice").add(new Option(`branch ${index}${constant ? " (constant)" : ""}`)));
data.states.forEach(({ name }) => byId("choice").add(new Option(name)));
byId("choice").addEventListener("change", showChoice);
byId("diagram-panel").hidden = !diagram;
if (diagram) {
  listen(byId("diagram"));
  drawLegend();
  byId("choice").selectedIndex = Math.max(0, diagram.branches.findIndex(({ constant }) => !constant));
}
showChoice();
