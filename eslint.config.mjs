import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["**/.*/", "evacportal-data/", "evacportal-demo/"] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: { "no-unused-vars": ["error", { ignoreRestSiblings: true }] },
  },
];
