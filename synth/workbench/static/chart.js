// This module joins up the points that the server has worked out.

import { h } from "./dom.js";

export const COLOURS = ["#1f5fa8", "#c2570c", "#2b7a4b", "#8b3fa0", "#8a6d00", "#0e7c86"];
const DASHES = ["", "7 3", "8 3 2 3", "2 3", "10 3 2 3 2 3", "12 3"];
const [LEFT, RIGHT, TOP, BOTTOM] = [62, 18, 22, 34];
// Far outside its envelope, a curve would flatten the part that matters.
const MOST_BANDS = 3;

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.append(...children);
  return element;
}

function extent(values) {
  const known = values.filter((value) => value !== null);
  return known.length ? [known.reduce((a, b) => Math.min(a, b)), known.reduce((a, b) => Math.max(a, b))] : [-1, 1];
}

function ticks(low, high, count) {
  const decade = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = decade * [1, 2, 5, 10].find((factor) => factor * decade * count >= (high - low) * 0.999);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, i) => Number(((first + i) * step).toPrecision(12)));
}

/** Return each stretch of indices over which a value is known. */
function stretches(values) {
  const all = [[]];
  values.forEach((value, i) => (value === null ? all.push([]) : all.at(-1).push(i)));
  return all.filter((stretch) => stretch.length);
}

function verticalExtent(lines, band, enlarged) {
  let [low, high] = extent([...lines.flatMap((line) => line.y), ...(band && !enlarged ? [...band.low, ...band.high] : [])]);
  if (band && !enlarged) {
    const [least, most] = extent([...band.low, ...band.high]);
    const room = ((MOST_BANDS - 1) * (most - least)) / 2;
    [low, high] = [Math.max(low, least - room), Math.min(high, most + room)];
  }
  const margin = 0.08 * (high - low) || Math.abs(high) || 1;
  return [low - margin, high + margin];
}

/** Return a plot. If it is `enlarged`, it fits the lines and not the band. */
export function chart({ x_label, y_label, lines, band }, { width = 520, height = 220, enlarged = false } = {}) {
  const drawn = lines.filter(Boolean);
  const [x0, x1] = extent([...drawn.flatMap((line) => line.x), ...(band?.x ?? [])]);
  const [y0, y1] = verticalExtent(drawn, band, enlarged && drawn.length);
  const [w, d] = [width - LEFT - RIGHT, height - TOP - BOTTOM];
  const across = (x) => ((x - x0) / (x1 - x0)) * w;
  const down = (y) => Math.max(-1e4, Math.min(1e4, ((y1 - y) / (y1 - y0)) * d));
  const points = (xs, ys, indices) => indices.map((i) => `${across(xs[i]).toFixed(1)},${down(ys[i]).toFixed(1)}`).join(" ");
  const text = (words, x, y, anchor) => svg("text", { x, y, "text-anchor": anchor }, String(words).replace(/^-/, "−"));

  const inside = svg("svg", { x: LEFT, y: TOP, width: w, height: d });
  const root = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `${y_label} against ${x_label}` }, inside);
  for (const indices of band ? stretches(band.high) : []) {
    inside.append(svg("polygon", { class: "band", points: `${points(band.x, band.high, indices)} ${points(band.x, band.low, [...indices].reverse())}` }));
  }
  for (const x of ticks(x0, x1, Math.round(w / 52))) {
    inside.append(svg("path", { class: "rule", d: `M${across(x)},0V${d}` }));
    root.append(text(x, LEFT + across(x), TOP + d + 14, "middle"));
  }
  for (const y of ticks(y0, y1, 6)) {
    inside.append(svg("path", { class: y ? "rule" : "rule zero", d: `M0,${down(y)}H${w}` }));
    root.append(text(y, LEFT - 6, TOP + down(y) + 4, "end"));
  }
  const legend = h("figcaption");
  drawn.forEach((line, i) => {
    const pen = { class: "line", stroke: COLOURS[i % COLOURS.length], "stroke-dasharray": DASHES[i % DASHES.length] };
    inside.append(svg("path", { ...pen, d: stretches(line.y).map((indices) => `M${points(line.x, line.y, indices)}`).join("") }));
    if (line.label) legend.append(h("span", svg("svg", { viewBox: "0 0 26 6" }, svg("path", { ...pen, d: "M0,3H26" })), line.label));
  });
  root.append(svg("path", { class: "axis", d: `M${LEFT},${TOP}v${d}h${w}` }), text(y_label, LEFT, 13, "start"), text(x_label, LEFT + w / 2, height - 3, "middle"));
  return h("figure.chart", root, legend);
}
