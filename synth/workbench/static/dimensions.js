// This module makes the table in which a design's dimensions and tolerances are changed and held.

import { h, isAt, refill, showFault } from "./dom.js";
import { current, onTyped, page, show, type } from "./work.js";

const SIZE = /^\s*([-+−]?)(\d*)(?:[.,](\d*))?\s*([a-zµμ°"]*)\s*$/i;
const MOST_DECIMALS = { in: 4 };

/** Return a bare number with the unit of the field's last value, and any other text as it is. */
function withUnit(text, last) {
  const unit = last.match(/[a-zµμ°"][^\d]*$/i)?.[0];
  return unit && /^\s*[-+−±]?[\d.,]+\s*$/.test(text) ? `${text.trim()} ${unit}` : text;
}

/** Return a size that is moved by so many steps of its last digit, or null if it is no plain size. */
function nudged(text, steps) {
  const [, sign, whole, decimals = "", unit] = text.match(SIZE) ?? [];
  if (!whole && !decimals) return null;
  const places = Math.min(Math.max(decimals.length, 1), MOST_DECIMALS[unit] ?? 3);
  const value = Number(`${sign === "−" ? "-" : sign}${whole}.${decimals}`) + steps / 10 ** places;
  return `${value.toFixed(places)} ${unit}`.trim();
}

function sizeInput(label, name, last, apply) {
  const input = h("input", { name, "aria-label": label, autocomplete: "off", spellcheck: "false" });
  onTyped(input, (text) => apply(withUnit(text, last())));
  input.addEventListener("keydown", (event) => {
    const sense = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    const text = sense && nudged(withUnit(input.value || input.placeholder, last()), sense * (event.shiftKey ? 10 : 1));
    if (!text) return;
    event.preventDefault();
    apply((input.value = text));
  });
  return input;
}

function dimensionRow(first) {
  const { key } = first;
  let [now, sound] = [first, first];
  const hold = h("input", { type: "checkbox", "aria-label": `Hold ${key}`, onchange: () => type([`given.${key}`, hold.checked ? now.size : ""]) });
  const size = sizeInput(key, key, () => sound.size, (text) => (text ? type([key, text], ...(hold.checked ? [[`given.${key}`, text]] : [])) : type()));
  const tolerance = sizeInput(`Tolerance of ${key}`, `${key}.tolerance`, () => sound.size, (text) => type([`${key}.tolerance`, text]));
  const fault = h("td.fault", { colspan: 4 });
  const element = [h("tr", h("th", { scope: "row" }, key), h("td", size), h("td", !first.exact && tolerance), h("td", hold)), h("tr", fault)];

  function update(dimension, error) {
    now = dimension;
    // A unit that is half typed is not the one to give to a bare number.
    if (!error && document.activeElement !== size) sound = dimension;
    show(size, dimension.size);
    show(tolerance, dimension.tolerance);
    tolerance.placeholder = dimension.general;
    if (current()) hold.checked = dimension.held;
    const [inSize, inTolerance] = [dimension.places, dimension.tolerance_places].map((places) => places.some((place) => isAt(error, place)));
    showFault(size, fault, inSize || inTolerance ? error.cause : "");
    [size.ariaInvalid, tolerance.ariaInvalid] = [inSize, inTolerance];
  }

  return { element, update };
}

export function dimensionTable() {
  const body = h("tbody");
  const headings = ["", "size", "tolerance ±", "hold"].map((heading) => h("th", { scope: "col" }, heading));
  let rows = new Map();

  function update() {
    const { stages, error, design_error } = page.view;
    const dimensions = stages.flatMap((stage) => stage.dimensions).sort((a, b) => a.key.localeCompare(b.key));
    refill(body, [...stages.map((stage) => stage.title), ...dimensions.map(({ key }) => key)], () => {
      rows = new Map(dimensions.map((dimension) => [dimension.key, dimensionRow(dimension)]));
      return stages.map((stage) => [h("tr", h("th.stage", { colspan: 4 }, stage.title)), stage.dimensions.map(({ key }) => rows.get(key).element)]);
    });
    dimensions.forEach((dimension) => rows.get(dimension.key).update(dimension, error ?? design_error));
  }

  return { element: h("table.dimensions", h("thead", h("tr", headings)), body), update };
}
