// The API reference, drawn from the server's OpenAPI document.

import { Failure, get } from "./api.js";
import { find, findAs, make, remember } from "./dom.js";

/**
 * @typedef {object} Schema
 * @property {string} [$ref]
 * @property {string | string[]} [type]
 * @property {string} [format]
 * @property {string} [description]
 * @property {string[]} [enum]
 * @property {string | number} [default]
 * @property {Schema} [items]
 * @property {Schema[]} [oneOf]
 * @property {Record<string, Schema>} [properties]
 * @property {Schema | boolean} [additionalProperties]
 * @property {string[]} [required]
 *
 * @typedef {{description?: string, content?: Record<string, {schema?: Schema}>}} Body
 * @typedef {{name: string, in: string, required?: boolean, description?: string, schema: Schema}} Parameter
 * @typedef {{summary: string, description: string, parameters?: Parameter[], requestBody?: Body, responses: Record<string, Body>}} Operation
 * @typedef {{paths: Record<string, Record<string, Operation>>, components: {schemas: Record<string, Schema>}}} Description
 */

const METHODS = ["get", "post", "put", "patch", "delete"];

/** @type {Record<string, Schema>} */
let schemas = {};

/** @param {Schema} schema @returns {Schema} */
const resolve = (schema) => (schema.$ref ? { ...schemas[schema.$ref.slice(schema.$ref.lastIndexOf("/") + 1)], ...schema } : schema);

/** Returns what a list or a map holds. @param {Schema} schema */
const member = (schema) => schema.items ?? (typeof schema.additionalProperties === "object" ? schema.additionalProperties : undefined);

/** @param {Schema} given @returns {string} */
function typeName(given) {
  const schema = resolve(given);
  const held = member(schema);
  if (held) return `${schema.items ? "list" : "map"} of ${typeName(held)}`;
  if (schema.oneOf) return schema.oneOf.map(typeName).join(" or ");
  if (schema.enum) return schema.enum.join(" | ");
  return schema.format === "date-time" ? "time" : [schema.type ?? []].flat().join(" or ");
}

/** Returns the object inside any lists and maps. @param {Schema} given @returns {Schema} */
function innermost(given) {
  const schema = resolve(given);
  const held = member(schema);
  return held ? innermost(held) : schema;
}

/** Builds the content when it is first opened, since schemas may contain themselves. @param {(Node | string)[]} summary @param {() => Node} content */
function folded(summary, content) {
  const details = make("details", "", make("summary", "", ...summary));
  details.addEventListener("toggle", () => details.append(content()), { once: true });
  return details;
}

/** @param {string} name @param {Schema} schema @param {boolean} [required] @param {string} [description] @returns {HTMLElement} */
function field(name, schema, required, description = schema.description) {
  const facts = [typeName(schema), required && "required", schema.default !== undefined && `default ${schema.default}`];
  const line = [make("code", "", name), make("small", "", facts.filter(Boolean).join(", ")), ` ${description ?? ""}`];
  const { properties, required: needed } = innermost(schema);
  if (!properties) return make("li", "", ...line);
  return make("li", "", folded(line, () => make("ul", "", ...Object.entries(properties).map(([key, value]) => field(key, value, needed?.includes(key))))));
}

/** @param {string} title @param {HTMLElement[]} fields */
const section = (title, fields) => (fields.length ? [make("h2", "", title), make("ul", "", ...fields)] : []);

/** @param {Body} [body] */
const contents = (body) => Object.entries(body?.content ?? {}).map(([type, { schema }]) => field(type, schema ?? {}));

/** @param {Operation} operation */
function explain({ description, parameters = [], requestBody, responses }) {
  const answers = Object.entries(responses).flatMap(([status, body]) =>
    section(status === "default" ? "Errors" : `Answer ${status}`, body.content ? contents(body) : [make("li", "", body.description ?? "")]));
  return make("div", "route", make("p", "", description),
    ...section("Parameters", parameters.map((p) => field(p.name, p.schema, p.required, p.description))),
    ...section("Body", contents(requestBody)), ...answers);
}

/** @param {Description} description */
function show({ paths, components }) {
  schemas = components.schemas;
  const routes = Object.entries(paths).flatMap(([path, item]) => METHODS.flatMap((method) => {
    const operation = item[method];
    if (!operation) return [];
    const summary = [make("b", "", method.toUpperCase()), make("code", "", `/api/v1${path}`), make("span", "", operation.summary)];
    return { words: `${method} /api/v1${path} ${operation.summary}`.toLowerCase(), element: folded(summary, () => explain(operation)) };
  }));
  find("#routes").append(...routes.map((route) => route.element));

  const search = findAs("#reference [type=search]", HTMLInputElement);
  const filter = () => {
    const wanted = search.value.toLowerCase().split(/\s+/);
    for (const { words, element } of routes) element.hidden = !wanted.every((word) => words.includes(word));
    remember({ q: search.value });
  };
  search.value ||= new URLSearchParams(location.search).get("q") ?? "";
  search.addEventListener("input", filter);
  filter();
}

/** @type {Description | Failure} */
const answer = await get("/openapi.json");
if (answer instanceof Failure) find("#reference .problem").textContent = answer.message;
else show(answer);
