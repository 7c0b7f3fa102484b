// This module makes the form's fields from the server's description of the keys.

import { upload } from "./api.js";
import { chooser, h, isAt, showFault } from "./dom.js";
import { onTyped, page, show, type, work } from "./work.js";

function tableControls(key, input, row) {
  const take = async (name, content) => type([key.name, (await upload(work.file, name, content)).name]);
  input.placeholder = "paste cells here";
  input.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain");
    if (!text.trim().includes("\n")) return;
    event.preventDefault();
    input.blur();
    take(`${key.name.split(".")[0]}-table.csv`, text);
  });
  return chooser("File…", row, (file) => take(file.name, file));
}

/** Return a key's row, and the function that brings it up to date. That returns whether the fault stands here. */
export function field(key) {
  const id = `key-${key.name}`;
  const input = h("input", {
    id, name: key.name, placeholder: key.example && `e.g. ${key.example}`, autocomplete: "off", spellcheck: "false",
    list: key.choices?.length > 0 && `${id}-choices`, "aria-describedby": `${id}-hint ${id}-fault`,
  });
  const fault = h("div.fault", { id: `${id}-fault` });
  const element = h("div.field", { title: key.name });
  element.append(
    h("label", { for: id }, key.label),
    h("div.row", input, key.shape === "table" && tableControls(key, input, element)),
    h("div.hint", { id: `${id}-hint` }, key.hint), fault,
    h("datalist", { id: `${id}-choices` }, key.choices?.map((value) => h("option", { value }))));
  onTyped(input, (text) => type([key.name, text]));

  function update(showsAll) {
    const { values, error } = page.view;
    const [value, isFaulty] = [values?.[key.name], isAt(error, key.name)];
    input.disabled = !values || value === null;
    if (values) show(input, value === null ? "(long: see the TOML)" : value ?? "");
    element.hidden = !(showsAll || key.common || value !== undefined || isFaulty || element.contains(document.activeElement));
    showFault(input, fault, isFaulty ? error.cause : "");
    return isFaulty;
  }

  return { element, update };
}
