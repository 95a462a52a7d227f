import js from "@eslint/js";
import globals from "globals";

const STATIC = "limbseek/views/static";

const forbidding = (group, message) => ({ "no-restricted-imports": ["error", { patterns: [{ group, message }] }] });

export default [
  js.configs.recommended,
  {
    rules: {
      eqeqeq: ["error", "always", { null: "ignore" }],
      "no-var": "error",
      "prefer-const": "error",
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property, message: "Text stays text." })),
      ],
    },
  },
  // The model gets no browser's globals, so it cannot read or change the page.
  { files: [`${STATIC}/**/*.js`], ignores: [`${STATIC}/model/**`], languageOptions: { globals: globals.browser } },
  {
    files: [`${STATIC}/model/**/*.js`],
    languageOptions: { globals: { URLSearchParams: "readonly" } },
    rules: forbidding(["**/app/*", "**/shared/*", "!**/shared/anatomy.js", "!**/shared/text.js"], "The model is pure."),
  },
  {
    files: [`${STATIC}/{shared,reports}/*.js`],
    rules: forbidding(["../*/*", "!../shared/*"], "A report has no server and no state."),
  },
  { files: ["tests/**/*.js"], languageOptions: { globals: globals.node } },
];
