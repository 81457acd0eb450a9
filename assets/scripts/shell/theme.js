// Light or dark: as the reader last chose, or else as their system is.
import { recall, remember } from "./browser.js";

export const darkness = matchMedia("(prefers-color-scheme: dark)");
const { dataset } = document.documentElement;

export function applyTheme() {
  dataset.theme = recall("theme") ?? (darkness.matches ? "dark" : "light");
}

export function toggleTheme() {
  remember("theme", (dataset.theme = dataset.theme === "dark" ? "light" : "dark"));
}

// Only Refugia's own page has a root; a host's page is left alone.
if (dataset.root) applyTheme();
