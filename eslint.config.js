// Besides style, these rules keep to the browsers under "browserslist" in package.json.
import { createRequire } from "node:module";
import css from "@eslint/css";
import js from "@eslint/js";
import compat from "eslint-plugin-compat";
import esx from "eslint-plugin-es-x";
import globals from "globals";

const TOO_NEW = "Safari 15.4, Firefox 115 or Chrome 109 lacks this.";

const require = createRequire(import.meta.url);
const OLDEST = require("./package.json").browserslist.map((query) =>
  query.replace("ios_saf", "safari_ios").split(" >= "),
);

const isLacking = ({ __compat: { support } }) =>
  OLDEST.some(([browser, oldest]) => {
    const since = String([support[browser]].flat()[0].version_added).replace("≤", "");
    return !(parseFloat(since) <= Number(oldest));
  });

// The compat plugin overlooks static members, such as AbortSignal.any.
const NEW_STATICS = Object.entries(require("@mdn/browser-compat-data").api).flatMap(
  ([object, members]) =>
    Object.keys(members)
      .filter((name) => name.endsWith("_static") && isLacking(members[name]))
      .map((name) => ({ object, property: name.replace("_static", ""), message: TOO_NEW })),
);

// No linter can tell what an object is, so methods go by their names.
const NEW_METHODS = `toSorted toReversed toSpliced with isWellFormed toWellFormed union intersection
  difference symmetricDifference isSubsetOf isSupersetOf isDisjointFrom toArray checkVisibility
  showPopover hidePopover togglePopover requestSubmit showPicker roundRect`.split(/\s+/);
const ITERATOR_HELPER =
  "MemberExpression[object.callee.property.name=/^(keys|values|entries|matchAll)$/]" +
  ":not([object.callee.object.name='Object'])[property.name!='next']";

const scripts = {
  files: ["**/*.js"],
  plugins: { compat, "es-x": esx },
  languageOptions: { ecmaVersion: 2022, globals: globals.browser },
  settings: { lintAllEsApis: true, ignoreConditionalChecks: true },
  rules: {
    ...js.configs.recommended.rules,
    ...esx.configs["flat/restrict-to-es2022"].rules,
    "es-x/no-array-prototype-findlast-findlastindex": "off",
    "es-x/no-class-static-block": "error",
    "es-x/no-regexp-lookbehind-assertions": "error",
    "es-x/no-top-level-await": "error",
    "compat/compat": "error",
    eqeqeq: "error",
    "no-eval": "error",
    "no-new-func": "error",
    "prefer-const": "error",
    "no-restricted-properties": [
      "error",
      { property: "innerHTML", message: "Text stays text." },
      ...NEW_STATICS,
      ...NEW_METHODS.map((property) => ({ property, message: TOO_NEW })),
    ],
    "no-restricted-syntax": ["error", { selector: ITERATOR_HELPER, message: TOO_NEW }],
  },
};

const browserCheck = {
  files: ["assets/browser-check.js"],
  languageOptions: { ecmaVersion: 5, sourceType: "script" },
  rules: { "no-restricted-properties": "off", "es-x/no-array-prototype-tosorted": "off" },
};

const IN_ALL = "accent-color appearance color-scheme contain outline rotate scale".split(" ");
const ONLY_POLISH = "field-sizing math-style paint-order resize scrollbar-width".split(" ");
const ALSO_PREFIXED = ["mask", "user-select"]; // write the -webkit- form before each

const styles = {
  files: ["**/*.css"],
  plugins: { css },
  language: "css/css",
  rules: {
    // What every browser had by the end of 2021, and the later features that are safe.
    "css/use-baseline": [
      "error",
      {
        available: 2021,
        allowProperties: [...IN_ALL, ...ONLY_POLISH, ...ALSO_PREFIXED],
        allowPropertyValues: {
          "align-content": ["start"],
          display: ["math"],
          "font-family": ["math"],
          "overflow-wrap": ["anywhere"],
        },
        allowSelectors: ["backdrop", "focus-visible"],
        allowUnits: ["dvh"],
      },
    ],
    "no-restricted-syntax": [
      "error",
      ...[
        "FeatureRange",
        "Rule Rule",
        "Rule Atrule",
        "Identifier[name='subgrid']:not(Atrule[name='supports'] *)",
      ].map((selector) => ({
        selector,
        message: TOO_NEW,
      })),
    ],
  },
};

const underNode = { files: ["benchmarks/**/*.js"], languageOptions: { globals: globals.node } };

export default [scripts, browserCheck, underNode, styles];
