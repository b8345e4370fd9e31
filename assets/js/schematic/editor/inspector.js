// The properties of what is selected.

/** @import { Element, Line, Use, Value } from "../types.js" */
import { sitePath } from "../../api.js";
import { find, findAll, make } from "../../dom.js";
import { t } from "../../i18n.js";
import { nameOf } from "./canvas.js";
import { align, shift } from "./edits.js";
import { button, choiceField, numberField, pointField, pointFields, row, textField } from "./fields.js";
import { change, inLanguage, isTemplate, itemOf, onChange, selection, setup, sheet } from "./model.js";
import { loadPoints, sitePoints } from "./picker.js";
import { sheetFields } from "./sheet-fields.js";

const panel = find("#inspector");

/** @param {Element | Value | Use} item */
const placeFields = (item) => row(
  numberField("x", "X", item.at[0], [0, 10_000], (x) => shift(sheet, [x - item.at[0], 0])),
  numberField("y", "Y", item.at[1], [0, 10_000], (y) => shift(sheet, [0, y - item.at[1]])),
);

/** @param {Element | Value | Use} item */
const labelField = (item) => textField("label", t("editor.label"), item.label, (label) => (item.label = label));

/** @param {Element | Line} item */
const needsFields = (item) => (isTemplate ? pointFields({ name: "needs", label: t("editor.needs") }, item.needs, (needs) => (item.needs = needs)) : []);

/** @param {Element | Use} item @param {string} role @param {string | undefined} address */
function bind(item, role, address) {
  item.points = { ...item.points, [role]: address ?? "" };
  if (address === undefined) delete item.points[role];
}

/** @param {Element} element */
function elementFields(element) {
  const { roles = [], sized, size: usual } = setup.shapes[element.symbol];
  const size = () => element.size ?? usual;
  const targets = Object.entries({ "": t("editor.no_link"), ...(element.link && { [element.link]: element.link }), ...setup.schematics }).filter(([id]) => id !== setup.id);
  return [
    labelField(element),
    ...roles.map((role) => pointField({ name: role, role, label: t("binding." + role), address: element.points?.[role] }, (address) => bind(element, role, address))),
    sized
      ? row(
        numberField("width", t("editor.width"), size()[0], [1, sheet.size[0]], (width) => (element.size = [width, size()[1]])),
        numberField("height", t("editor.height"), size()[1], [1, sheet.size[1]], (height) => (element.size = [size()[0], height])),
      )
      : choiceField("label_at", t("editor.label_at"), element.label_at,
        [["", t("editor.below")], ["above", t("editor.above")], ["left", t("editor.left")], ["right", t("editor.right")]], (side) => (element.label_at = side)),
    ...(isTemplate ? needsFields(element) : [choiceField("link", t("editor.link"), element.link, targets, (link) => (element.link = link))]),
    placeFields(element),
  ];
}

/** @param {Value} value */
const valueFields = (value) => [
  labelField(value),
  pointField({ name: "point", label: t("editor.value"), address: value.point, required: true }, (address) => (value.point = address ?? "")),
  numberField("width", t("editor.width"), value.width ?? 108, [44, 400], (width) => (value.width = width)),
  placeFields(value),
];

/** @param {Line} line */
const lineFields = (line) => [
  choiceField("medium", t("editor.medium"), line.medium, setup.media.map((medium) => [medium, t("pipe." + medium)]), (medium) => (line.medium = medium ?? line.medium)),
  ...pointFields({ name: "flow", role: "running", label: t("editor.flow") }, line.flow, (flow) => (line.flow = flow)),
  ...pointFields({ name: "through", role: "position", label: t("editor.through") }, line.through, (through) => (line.through = through)),
  ...needsFields(line),
  button("reverse", t("editor.reverse"), () => change(() => void line.path.reverse())),
];

/** @param {Use} use */
function useFields(use) {
  const roles = Object.entries(setup.templates[use.template]?.roles ?? {});
  const list = make("div", "stack");
  const showRoles = () => list.replaceChildren(...roles.map(([role, { suffix, title }]) => {
    const byPrefix = use.prefix && suffix && sitePoints.has(use.prefix + suffix) ? use.prefix + suffix : undefined;
    // Unbinding a role that the prefix fills takes an empty address.
    return pointField({ name: role, label: inLanguage(title) || role, address: use.points?.[role] ?? byPrefix }, (address) => bind(use, role, address ?? (byPrefix && "")));
  }));
  const prefix = textField("prefix", t("editor.prefix"), use.prefix, (typed) => (use.prefix = typed?.trim()));
  prefix.addEventListener("input", showRoles);
  showRoles();
  const edit = Object.assign(make("a", "button", t("editor.edit_template")), { href: `${sitePath()}/schematic-templates/${encodeURIComponent(use.template)}/edit` });
  return [labelField(use), prefix, list, placeFields(use), edit];
}

function fields() {
  if (selection.size === 0) return sheetFields();
  if (selection.size > 1) {
    return [make("h2", "", t("editor.selected", { Number: selection.size })), button("row", t("editor.align_row"), () => align(1)), button("column", t("editor.align_column"), () => align(0))];
  }
  const [key] = selection;
  const item = itemOf(key);
  return [make("h2", "", nameOf(key).split(": ")[0]), ...("path" in item ? lineFields(item) : "symbol" in item ? elementFields(item) : "template" in item ? useFields(item) : valueFields(item))];
}

function showInspector() {
  const focused = panel.contains(document.activeElement) ? document.activeElement?.getAttribute("name") : undefined;
  panel.replaceChildren(...fields());
  if (focused) findAll("[name]", panel).find((field) => field.getAttribute("name") === focused)?.focus();
}

export async function startInspector() {
  // A drag replaces the document's objects, which the fields hold on to.
  onChange((cause) => cause !== "typed" && showInspector());
  showInspector();
  await loadPoints();
  if (selection.size && !panel.contains(document.activeElement)) showInspector();
}
