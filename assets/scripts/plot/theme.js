// The style sheet's colours and sizes, for drawing outside CSS.
let known = new Map();

function variable(name) {
  if (!known.has(name)) {
    known.set(name, getComputedStyle(document.body).getPropertyValue(`--${name}`).trim());
  }
  return known.get(name);
}

export const colour = variable;
export const magnification = () => Number(variable("plot-scale"));
export const FONT = "Inter, system-ui, sans-serif";
export const DASHES = { dash: [7, 4], dot: [2, 3], dashdot: [8, 3, 2, 3], longdash: [14, 5] };

export function forgetTheme() {
  known = new Map();
}
