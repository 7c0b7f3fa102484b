// This module shows the report's drawing of the instrument, with the slider that moves it.

import { facts, h, picture } from "./dom.js";

export function motion({ views, tracks, readings, shown, key, text, failure }) {
  if (!views) return h("p.note", failure ?? text);
  const pictures = h("div.views", views.map(picture));
  const moving = pictures.querySelectorAll("[data-track]");
  // The dimensions stay at the zero point, so the parts leave their outlines there.
  for (const parts of pictures.querySelectorAll(".solids")) {
    const phantom = parts.cloneNode(true);
    phantom.setAttribute("class", "phantom");
    parts.before(phantom);
  }
  const reading = h("output.note", readings[shown]);
  const slider = h("input", { type: "range", min: 0, max: readings.length - 1, value: shown, "aria-label": "Move the instrument" });
  slider.addEventListener("input", () => {
    for (const part of moving) part.setAttribute(part.hasAttribute("transform") ? "transform" : "points", tracks[part.dataset.track][slider.value]);
    pictures.classList.toggle("moved", Number(slider.value) !== shown);
    reading.textContent = readings[slider.value];
  });
  return [h("div.slider", slider, reading), pictures, h("details", h("summary", "Key to the drawing"), facts(key))];
}
