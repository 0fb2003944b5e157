// What the console's forms are made of. Each form says what it will record, and sends it to the API.
import { api } from "../api.js";
import { h } from "../dom.js";
import { assessment } from "../facts.js";

export const COUNT = { type: "number", min: 0, max: 99, inputmode: "numeric" };
export const PATCH = { method: "PATCH" };

export const text = (name, label, maxlength, more) => ({ name, label, maxlength, ...more });
export const say = (words) => words && h("p", words);
export const warn = (words) => h("p.notice.life", words);
export const post = (path) => (values) => api(path, values);

/** Sends what the form was opened on. After a refusal that tells the news, the next try goes through. */
export function postAsSeen(path) {
  let seen = assessment().seq;
  return (values) =>
    api(path, { ...values, seen }).catch((error) => {
      if (error.code === "changed") seen = assessment().seq;
      throw error;
    });
}

export const idOf = (value) => (value ? Number(value) : null);

/** What a form needs when the server has `reasons` against it, and nothing when it has none. */
export function override(reasons, label) {
  if (!reasons.length) return { fields: [], tone: "primary" };
  return {
    intro: warn(`Not accounted for: ${reasons.join("; ")}.`),
    fields: [
      text("override_by", "Whose decision this is", 120, { required: true }),
      text("override_reason", label, 500, { required: true }),
    ],
    tone: "life",
  };
}
