// The properties of the schematic or template itself, which show while nothing is selected.

/** @import { Slot } from "../types.js" */
import { make } from "../../dom.js";
import { t } from "../../i18n.js";
import { background } from "./canvas.js";
import { button, choiceField, numberField, row, textField } from "./fields.js";
import { allKeys, change, inLanguage, isTemplate, itemOf, setup, sheet } from "./model.js";
import { removeAltogether, setDrawing } from "./saving.js";

/** Changes the sheet's size. Frames cannot be larger than it. @param {0 | 1} axis @param {number} length */
function resize(axis, length) {
  sheet.size[axis] = Math.max(length, ...sheet.elements.map((element) => element.size?.[axis] ?? 0));
}

const sizeFields = () => row(
  numberField("width", t("editor.width"), sheet.size[0], [100, 10_000], (width) => resize(0, width)),
  numberField("height", t("editor.height"), sheet.size[1], [100, 10_000], (height) => resize(1, height)),
);

/** @param {string} name @param {Pick<Slot, "title">} owner */
const titleFields = (name, owner) => [
  textField(`${name}-en`, t("editor.name_en"), owner.title?.en, (en) => (owner.title = { ...owner.title, en })),
  textField(`${name}-de`, t("editor.name_de"), owner.title?.de, (de) => (owner.title = { ...owner.title, de })),
];

function backgroundFields() {
  const file = Object.assign(make("input", ""), { type: "file", name: "drawing", accept: ".svg,.svgz,.png,.jpg,.jpeg" });
  file.addEventListener("change", () => {
    if (file.files?.length) setDrawing(file.files[0]);
    file.value = ""; // so that the same file can be chosen again once it is mended
  });
  return [
    make("label", "", t("editor.background"), file, make("small", "", t("editor.background_hint"))),
    ...(background ? [
      choiceField("paper", t("editor.paper"), sheet.paper, [["", t("editor.paper_auto")], ["light", t("editor.paper_light")], ["dark", t("editor.paper_dark")]], (paper) => (sheet.paper = paper)),
      button("no-drawing", t("editor.no_background"), () => setDrawing(undefined)),
    ] : []),
  ];
}

/** @param {string} name */
const inUse = (name) => allKeys().map((key) => itemOf(key)).some((item) => {
  if ("path" in item) return [item.flow, item.through, item.needs].flat().includes(name);
  return "symbol" in item ? [...Object.values(item.points ?? {}), ...(item.needs ?? [])].includes(name) : "point" in item && item.point === name;
});

/** @param {[string, Slot]} role */
const roleFields = ([name, slot]) => make("details", "", make("summary", "", inLanguage(slot.title) || name), make("div", "stack",
  textField(`${name}-suffix`, t("editor.suffix"), slot.suffix, (suffix) => (slot.suffix = suffix?.trim())),
  ...titleFields(name, slot),
  ...(inUse(name) ? [] : [button(`${name}-remove`, t("editor.remove"), () => change((sheet) => void delete sheet.roles?.[name]))]),
));

export function sheetFields() {
  const remove = button("delete", setup.template?.builtin ? t("editor.reset") : t("editor.delete"), removeAltogether);
  if (isTemplate) {
    return [make("h2", "", t("editor.template")), ...titleFields("title", sheet), sizeFields(), make("h2", "", t("editor.roles")), make("div", "", ...Object.entries(sheet.roles ?? {}).map(roleFields)), remove];
  }
  return [
    make("h2", "", t("editor.sheet")),
    textField("name", t("editor.name"), sheet.name, (name) => (sheet.name = name)),
    sizeFields(),
    numberField("order", t("editor.order"), sheet.order ?? 0, [-1000, 1000], (order) => (sheet.order = Math.round(order))),
    ...backgroundFields(),
    remove,
  ];
}
