// What the console's forms are made of. Each form says what it will record, and sends it to the API.
import { api } from "../api.js";
import { h } from "../dom.js";

export const COUNT = { type: "number", min: 0, max: 99, inputmode: "numeric" };
export const PATCH = { method: "PATCH" };

export const text = (name, label, maxlength, more) => ({ name, label, maxlength, ...more });
export const say = (words) => words && h("p", words);
export const warn = (words) => h("p.notice.life", words);
export const post = (path) => (values) => api(path, values);
export const idOf = (value) => (value ? Number(value) : null);
