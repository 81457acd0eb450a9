// Turn the server's components into elements. Text only ever becomes text nodes.
const SVG = "http://www.w3.org/2000/svg";
const MATHML = "http://www.w3.org/1998/Math/MathML";
const RENAMED = { className: "class", htmlFor: "for", tabIndex: "tabindex" };

export const byId = (id) => document.getElementById(id);
export const all = (selector, within = document) => [...within.querySelectorAll(selector)];

export function element(tag, attributes = {}, ...children) {
  const drawn = ["svg", "polyline", "rect", "text", "path"].includes(tag);
  const made = drawn ? document.createElementNS(SVG, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== null && value !== undefined && value !== false) {
      made.setAttribute(RENAMED[name] ?? name, value === true ? "" : value);
    }
  }
  if (attributes["data-link"] !== undefined) {
    made.href = document.documentElement.dataset.root + attributes["data-link"];
  }
  made.append(...children);
  return made;
}

function mathematics({ mathml, display }) {
  const source = `<math xmlns="${MATHML}" display="${display}">${mathml}</math>`;
  const parsed = new DOMParser().parseFromString(source, "application/xml");
  return document.importNode(parsed.documentElement, true);
}

export function build(node) {
  if (node === null || node === undefined) return [];
  if (Array.isArray(node)) return node.flatMap(build);
  if (typeof node !== "object") return [String(node)];
  if (node.type === "math") return [mathematics(node.props)];
  const { children, ...attributes } = node.props;
  return [element(node.type.toLowerCase(), attributes, ...build(children))];
}

/** Replace an element's content, keeping open whatever the reader had opened. */
export function fill(container, node) {
  const title = (details) => details.dataset.key ?? details.firstChild.textContent;
  const states = new Map(all("details", container).map((each) => [title(each), each.open]));
  container.replaceChildren(...build(node));
  for (const each of all("details", container)) each.open = states.get(title(each)) ?? each.open;
}

export function closeDialogs() {
  for (const dialog of all("dialog[open]")) dialog.close();
}

export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/** Listen on the whole page, so that elements can come and go. */
export function on(type, selector, handler) {
  document.addEventListener(type, (event) => {
    const target = event.target.closest?.(selector);
    if (target) handler(target, event);
  });
}

export function onAction(name, handler) {
  on("click", `[data-action="${name}"]`, handler);
}

/** Resolves when Dash has rendered the page's frame. */
export function pageReady() {
  return new Promise((resolve) => {
    const check = () => byId("page") && (observer.disconnect(), resolve());
    const observer = new MutationObserver(check);
    observer.observe(document.documentElement, { childList: true, subtree: true });
    check();
  });
}
