// The charts of the report. Names reach the page only through textContent, value and fillText.
"use strict";

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const INK = "#1a1a1a";
const GRID = "#e8e8e8";

/** About `count` round numbers from `low` to `high`, none closer than `finest`. */
function roundNumbers(low, high, count, finest = 0) {
  const rough = Math.max((high - low) / count, finest);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
  const first = Math.ceil(low / step);
  return Array.from({ length: count + 1 }, (_, i) => +((first + i) * step).toPrecision(15)).filter(
    (value) => value <= high,
  );
}

/** The two lines differ in their dashes and carry their names, so colour is not needed. */
function drawBounds() {
  const series = [
    { name: data.objective, column: 2, colour: "#bb5566", dashes: "none", shift: -8 },
    { name: "lower bound", column: 1, colour: "#004488", dashes: "7 4", shift: 16 },
  ]
    .map((line) => ({ ...line, points: data.history.filter((entry) => entry[line.column] !== null) }))
    .filter((line) => line.points.length);
  if (!series.length) return;
  byId("progress").hidden = false;

  function add(tag, attributes, text = "") {
    const element = document.createElementNS(byId("bounds").namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    return byId("bounds").appendChild(element);
  }

  // Each bound moves one way, so its extremes are its first and last values.
  const extremes = series.flatMap(({ points, column }) => [points[0][column], points.at(-1)[column]]);
  const slack = (Math.max(...extremes) - Math.min(...extremes)) * 0.06 || Math.abs(extremes[0]) * 0.05 || 1;
  const [low, high] = [Math.min(...extremes) - slack, Math.max(...extremes) + slack];
  const end = Math.max(data.seconds, data.history.at(-1)[0], 0.001);
  const digits = Math.max(...[low, high].map((value) => String(Math.round(value)).length));
  const [left, right, top, bottom] = [32 + 8 * digits, 900, 16, 256];
  const xOf = (seconds) => left + (seconds / end) * (right - left);
  const yOf = (value) => bottom - ((value - low) / (high - low)) * (bottom - top);

  for (const value of roundNumbers(low, high, 6)) {
    add("path", { d: `M${left} ${yOf(value)}H${right}`, stroke: GRID });
    add("text", { x: left - 8, y: yOf(value) + 4, "text-anchor": "end", fill: "#555" }, value);
  }
  for (const seconds of roundNumbers(0, end, 8)) {
    add("text", { x: xOf(seconds), y: bottom + 20, "text-anchor": "middle", fill: "#555" }, `${seconds} s`);
  }
  add("path", { d: `M${left} ${bottom}H${right}`, stroke: "#555" });
  for (const { name, column, colour, dashes, shift, points } of series) {
    const steps = points.map((entry) => `H${xOf(entry[0])}V${yOf(entry[column])}`).join("");
    const d = `M${xOf(points[0][0])} ${yOf(points[0][column])}${steps}H${right}`;
    add("path", { d, fill: "none", stroke: colour, "stroke-width": 2.5, "stroke-dasharray": dashes });
    const last = points.at(-1)[column];
    add("text", { x: right + 8, y: yOf(last) + shift, fill: colour, "font-weight": 600 }, `${name} ${last}`);
  }
}

drawBounds();
