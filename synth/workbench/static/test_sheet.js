// This screen judges a built unit by its test sheet. Where the reader has a question, the user points at columns.

import { ask, upload } from "./api.js";
import { button, chooser, facts, faultText, grid, h, picture, refill, verdict, waiting } from "./dom.js";
import { fileList } from "./finish.js";
import { whyNoDesign } from "./verdicts.js";
import { changed, current, page, source, work } from "./work.js";

const ROLES = { "": "–", reference: "reference", reading: "reading", rising: "rising", falling: "falling", error: "error", by: "unit's number" };

/** Return the choices on the screen as the options of `synth calibrate`. */
function options({ roles, skipped, settings }) {
  const all = Object.fromEntries(Object.entries(settings).filter(([, value]) => value));
  for (const [letter, { role, unit }] of Object.entries(roles)) {
    if (role === "by") all.by = letter;
    else if (role) (all[role] ??= []).push(unit ? `${letter} (${unit})` : letter);
  }
  return skipped.length ? { ...all, skip_rows: skipped } : all;
}

function cellTable({ letters, rows }) {
  const { roles, skipped } = work.sheet;
  const heading = (letter) => {
    const own = (roles[letter] ??= {});
    const role = h("select", { "aria-label": `Column ${letter}` }, Object.entries(ROLES).map(([value, text]) => h("option", { value, selected: value === own.role }, text)));
    const unit = h("input.unit", { "aria-label": `Unit of column ${letter}`, placeholder: "its unit", value: own.unit });
    return h("label", { onchange: () => (Object.assign(own, { role: role.value, unit: unit.value.trim() }), changed()) }, letter, role, unit);
  };
  const reads = (number) => {
    const toggle = () => (skipped.includes(number) ? skipped.splice(skipped.indexOf(number), 1) : skipped.push(number), changed());
    return h("label", h("input", { type: "checkbox", checked: !skipped.includes(number), "aria-label": `Read row ${number}`, onchange: toggle }), number);
  };
  return grid(["read", ...letters.map(heading)], rows.map(({ number, cells }) => [reads(number), ...cells]), ".sheet");
}

function settingControls(sheets) {
  const { settings } = work.sheet;
  const bound = (label, name, control) => {
    control.value = settings[name] ?? "";
    control.addEventListener("change", () => ((settings[name] = control.value.trim()), changed()));
    return h("label", label, control);
  };
  const select = (usual, values) => h("select", h("option", { value: "" }, usual), values.map((value) => h("option", value)));
  return [
    sheets.length > 1 && bound("Sheet", "sheet", select("as it is found", sheets)),
    bound("Uncertainty", "uncertainty", h("input", { placeholder: "e.g. 0.02 bar", size: 10 })),
    bound("Rule", "rule", select("simple", ["guarded"])),
    bound("Air pressure", "atmosphere", h("input", { placeholder: "if it matters", size: 10 })),
  ];
}

function outcome(view, writeRecord) {
  if (view.failure) return h("p.notice.bad", view.failure);
  if (view.question) {
    const how = "Answer in the table: choose what each column holds, or untick a row. Each choice stands for the flag of its name.";
    return [h("p.verdict.open", "The sheet leaves a question, and there is no verdict yet."), h("p", how), h("p.note", `${work.sheet.file}: ${faultText(view.question)}`)];
  }
  return [
    verdict(view.verdict), view.notes.map((text) => h("p.note", text)), view.picture && picture(view.picture), facts(view.facts),
    view.units && grid(view.units.headings, view.units.rows),
    view.outlook && [h("h3", "At the bench"), h("p", view.outlook), view.steps.map((step) => h("p", step.join(" "))), h("p", view.remainder)],
    view.files ? fileList(view.files) : h("div.row", button("Write the test record", writeRecord, ".primary")),
  ];
}

export function testScreen() {
  const [nothing, controls, cells, result, blankPlace] = [h("div"), h("div.toolbar"), h("div.scroll"), h("div.pane", { role: "status" }), h("div")];
  const element = h("div.screen", nothing);
  const bench = h("div.split.test",
    h("div.pane.rows", h("div.row", chooser("Choose a test sheet…", element, take, ".primary"), button("Write a blank sheet", writeBlank)), blankPlace, controls, cells), result);
  element.append(bench);
  let [asked, answer, table, blank] = [null, null, null, null];

  async function take(file) {
    work.sheet = { file: (await upload(work.file, file.name, file)).file, roles: {}, skipped: [], settings: {} };
    changed();
  }

  async function writeBlank() {
    blank = await ask("blank", source());
    changed();
  }

  async function judge(wanted, write) {
    [asked, answer] = [wanted, null];
    const fields = { ...source(), sheet: work.sheet.file, options: options(work.sheet), write };
    const given = await ask("test", fields).catch((error) => ({ failure: error.message }));
    if (asked === wanted) [answer, table] = [given, given.cells];
    changed();
  }

  function update() {
    const { sheet } = work;
    bench.hidden = !page.view.on_paper;
    refill(nothing, [page.view], whyNoDesign);
    if (bench.hidden) return;
    const wanted = sheet && current() && JSON.stringify([current().identity, sheet.file, options(sheet)]);
    if (wanted && wanted !== asked) judge(wanted, false);
    const shown = wanted && answer;
    refill(blankPlace, [blank, page.view.identity], () => blank?.identity === page.view.identity && fileList(blank.files));
    refill(controls, [sheet, JSON.stringify(table?.sheets)], () => sheet && table && [h("b", sheet.file), settingControls(table.sheets)]);
    refill(cells, [sheet, JSON.stringify(table)], () => (sheet && table ? cellTable(table) : h("p.drop", "Drop a built unit's test sheet here, as CSV or .xlsx.")));
    refill(result, [sheet, shown], () => {
      if (!sheet) return h("p.note", "The unit's verdict, and how to adjust it, will be shown here.");
      return shown ? outcome(shown, () => (judge(wanted, true), changed())) : waiting("Reading the sheet…");
    });
  }

  return { element, update, enter: () => (asked = null), forget: () => (asked = answer = table = blank = null) };
}
