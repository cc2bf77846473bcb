// For the scripts of the planning page, which run as they are: there is no build step.
const browser = ["document", "window", "HTMLElement", "Node", "ResizeObserver"];
const rules = [
  "eqeqeq", "no-cond-assign", "no-const-assign", "no-dupe-class-members", "no-dupe-keys", "no-eval",
  "no-implied-eval", "no-new-func", "no-redeclare", "no-self-assign", "no-undef", "no-unreachable",
  "no-unsafe-optional-chaining", "no-unused-vars", "no-var", "prefer-const", "semi", "valid-typeof",
];
const markup = ["innerHTML", "outerHTML", "insertAdjacentHTML"];

export default [
  {
    files: ["plugins/**/*.js"],
    languageOptions: {
      ecmaVersion: 2021,
      sourceType: "script",
      globals: Object.fromEntries(browser.map((name) => [name, "readonly"])),
    },
    rules: {
      ...Object.fromEntries(rules.map((name) => [name, "error"])),
      "max-len": ["error", 140],
      "no-restricted-properties": ["error", ...markup.map((property) => ({ property, message: "Names stay text." }))],
    },
  },
];
