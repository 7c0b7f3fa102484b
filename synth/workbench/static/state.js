// This screen states the instrument, as a form or as TOML, and draws its scale and its envelope.

import { chart } from "./chart.js";
import { button, faultText, h, picture, refill } from "./dom.js";
import { field } from "./fields.js";
import { Follower } from "./follower.js";
import { rank } from "./searches.js";
import { changed, current, page, show, type, typeText, work } from "./work.js";

function group({ title, keys }) {
  const fields = keys.map(field);
  let showsAll = false;
  const more = button("", () => ((showsAll = !showsAll), changed()), ".quiet.more");
  const element = h("fieldset", h("legend", title), more, fields.map((one) => one.element));

  function update() {
    const hasFault = fields.map((one) => one.update(showsAll)).includes(true);
    const hidden = fields.filter((one) => one.element.hidden).length;
    Object.assign(more, { textContent: showsAll ? "Fewer" : `${hidden} more`, hidden: !showsAll && !hidden, ariaExpanded: showsAll });
    return hasFault;
  }

  return { element, update };
}

/** Return the group for the keys that the form has no field for, such as held dimensions. */
function others(known) {
  const element = h("div");
  let [names, own] = [[], null];

  function update() {
    const stated = Object.keys(page.view.values ?? {}).filter((name) => !known.has(name));
    if (current() && !element.contains(document.activeElement)) names = stated;
    refill(element, names, () => {
      const keys = names.map((name) => ({ name, label: name.replace(/^given\.(.*)/, "$1 is held at"), common: true }));
      own = names.length ? group({ title: "Held dimensions and other keys", keys }) : null;
      return own?.element;
    });
    return own?.update();
  }

  return { element, update };
}

/** Return the fields in which a further dimension is held. */
function holding() {
  const [name, value] = [["Dimension", "k1"], ["Held at", "12 mm, or 10 to 15 mm"]].map(([label, example]) =>
    h("input", { "aria-label": label, placeholder: `e.g. ${example}`, required: true, autocomplete: "off", spellcheck: "false" }));
  const element = h("form.field.holding", h("span", "Hold a dimension"), h("div.row", name, value, h("button", "Hold")));
  element.addEventListener("submit", (event) => {
    event.preventDefault();
    type([`given.${name.value.trim()}`, value.value]);
    element.reset();
  });
  return element;
}

export function stateScreen({ form }) {
  const groups = [...form.map(group), others(new Set(form.flatMap(({ keys }) => keys.map((key) => key.name))))];
  const fields = h("div.form", groups.map((one) => one.element), holding());
  const toml = h("textarea", { spellcheck: "false", wrap: "off", "aria-label": "The document as TOML", oninput: () => typeText(toml.value) });
  const views = [["Form", false], ["TOML", true]].map(([label, asToml]) => button(label, () => ((work.asToml = asToml), changed())));
  const start = button("Rank the mechanisms", () => rank(), ".primary", "Ctrl+Enter");
  const [fault, figures, dialPlace] = [h("div", { role: "status" }), h("div.figures"), h("div.dial")];
  const dial = new Follower("dial", "spec_identity");
  const element = h("div.screen.split.state",
    h("div.pane.editor", h("div.toolbar", h("div.switch", views), h("span.spacer"), start), fields, toml),
    h("div.pane", fault, figures, dialPlace));
  let sound = null;

  function locate({ key }) {
    const line = Number(key.match(/^line (\d+)$/)?.[1]);
    const input = !work.asToml && (fields.querySelector("[aria-invalid=true]") ?? fields.querySelector(`.field:not([hidden]) [name^="${CSS.escape(key)}."]`));
    if (input) return input.focus();
    work.asToml = true;
    changed();
    toml.focus();
    const lines = toml.value.split("\n");
    if (line) toml.setSelectionRange(lines.slice(0, line - 1).join("\n").length + (line > 1), lines.slice(0, line).join("\n").length);
  }

  function update() {
    const { view } = page;
    [fields.hidden, toml.hidden] = [Boolean(work.asToml), !work.asToml];
    views.forEach((one, i) => (one.ariaPressed = Boolean(i) === Boolean(work.asToml)));
    show(toml, work.text);
    groups.forEach((one) => one.update());
    start.disabled = Boolean(view.error);
    refill(fault, [view.error && faultText(view.error)], () =>
      view.error && h("div.notice.bad.late", h("span", faultText(view.error)), button("Show me", () => locate(view.error))));
    if (!view.error) sound = view;
    refill(figures, [sound], () => sound && [
      h("h1", sound.name), h("p.note", sound.about),
      sound.warnings.map((text) => h("p.notice.warn", text)), sound.notes.map((text) => h("p.note", text)),
      h("div.pair", chart(sound.scale, { width: 300, height: 200 }), chart(sound.envelope, { width: 300, height: 200 })),
    ]);
    figures.classList.toggle("stale", current() !== sound);
    dialPlace.classList.toggle("stale", !dial.get());
    refill(dialPlace, [sound && dial.latest], () => sound && dial.latest?.picture && picture(dial.latest.picture));
  }

  return { element, update, forget: () => (sound = dial.latest = null) };
}
