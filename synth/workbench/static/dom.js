// This module builds elements. Text always becomes a text node, so that a user's words are never markup.

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

/** Return an element such as h("p.note", {title: "…"}, "text"). The attributes may be left out. */
export function h(name, ...children) {
  const [tag, ...classes] = name.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  for (const [key, value] of Object.entries(children[0]?.constructor === Object ? children.shift() : {})) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (value || value === 0 || (key === "value" && value === "")) element.setAttribute(key, value === true ? "" : value);
  }
  element.append(...present(children));
  return element;
}

export const fill = (element, ...children) => element.replaceChildren(...present(children));

const filledFrom = new WeakMap();

/** Fill an element anew only if one of its `sources` has changed, so that the focus and the scroll stay. */
export function refill(element, sources, build) {
  const earlier = filledFrom.get(element);
  if (earlier?.length === sources.length && earlier.every((source, i) => source === sources[i])) return;
  filledFrom.set(element, sources);
  fill(element, build());
}

/** Return a picture that the report's code drew. That code escapes the text in it. */
export function picture(svg) {
  const figure = h("figure.picture");
  figure.innerHTML = svg;
  return figure;
}

export const button = (label, onclick, kind = "", title = "") => h(`button${kind}`, { type: "button", onclick, title }, label);

export const facts = (pairs) =>
  pairs?.length > 0 && h("table.facts", h("tbody", pairs.map(([label, text]) => h("tr", h("th", { scope: "row" }, label), h("td", text)))));

export const grid = (headings, rows, kind = "") =>
  h(`table.grid${kind}`, h("thead", h("tr", headings.map((heading) => h("th", { scope: "col" }, heading)))), h("tbody", rows.map((row) => h("tr", row.map((cell) => h("td", cell))))));

/** Return a verdict. A pass that is not the `whole` verdict is never green. */
export const verdict = ({ text, met }, label = "", whole = true) =>
  h(`p.verdict.${!met ? "unmet" : whole ? "met" : "open"}`, label && h("small", label), text);

export const waiting = (text, label = "") => h("p.verdict.open.waiting", label && h("small", label), text);

export const faultText = ({ key, cause }) => [key, cause].filter(Boolean).join(": ");

export const empty = (title, text, ...actions) => h("div.empty", h("h2", title), h("p", text), h("div.row", actions));

export function budget(view) {
  if (!view) return null;
  const bar = (share) => h("span.bar", h(share > 1 ? "span.over" : "span", { style: `width: ${100 * Math.min(share ?? 1, 1)}%` }));
  const table = grid([...view.headings, ""], view.rows.map((row, i) => [...row, bar(view.shares[i])]), ".budget");
  return [h("h3", view.title), table, h("p.note", view.notes.join(" "))];
}

/** Return a button that chooses a table's file. A file may also be dropped on `target`. */
export function chooser(label, target, take, kind = "") {
  const input = h("input", { type: "file", accept: ".csv,.tsv,.txt,.xlsx,.xlsm", hidden: true });
  input.addEventListener("change", () => {
    if (input.files[0]) take(input.files[0]);
    input.value = "";
  });
  target.addEventListener("drop", ({ dataTransfer }) => dataTransfer.files[0] && take(dataTransfer.files[0]));
  return h("span", button(label, () => input.click(), kind), input);
}

/** Show a field's fault under it, or none. */
export function showFault(input, place, cause) {
  input.setAttribute("aria-invalid", Boolean(cause));
  refill(place, [cause], () => cause && h("span", cause));
}

export const isAt = (fault, key) => Boolean(fault?.key) && (fault.key === key || [".", "["].some((next) => fault.key.startsWith(key + next)));
