// The browser's own services: its memory, downloads, clipboard, dialogs and full screen.

/** Where storage is barred or full, as in some frames, a value lasts for the visit. */
export function recall(key, storage = "localStorage") {
  try {
    return JSON.parse(window[storage].getItem(`refugia.${key}`));
  } catch {
    return null;
  }
}

export function remember(key, value, storage = "localStorage") {
  try {
    window[storage].removeItem(`refugia.${key}`);
    if (value) window[storage].setItem(`refugia.${key}`, JSON.stringify(value));
  } catch {
    // It is still in the page.
  }
}

export function download(name, content, type) {
  const href = URL.createObjectURL(new Blob([content], { type }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** The source is a text box's id, or has the text itself. */
export async function copy(_, source, button) {
  const own = Object.assign(document.createElement("textarea"), { value: source.text ?? "" });
  const box = source.text ? button.parentNode.appendChild(own) : document.getElementById(source);
  box.select();
  // A classroom's plain http has no clipboard interface.
  let copied = document.execCommand("copy");
  if (source.text) (own.remove(), button.focus());
  try {
    await navigator.clipboard.writeText(box.value);
    copied = true;
  } catch {
    // The older way has been tried.
  }
  if (copied) button.firstChild.nodeValue = "Copied";
}

export function closeDialogs() {
  for (const dialog of document.querySelectorAll(".refugia dialog[open]")) dialog.close();
}

/** Safari has only the prefixed names before 16.4, and an iPhone has neither. */
export function toggleFullScreen() {
  const page = document.documentElement;
  /* eslint-disable compat/compat */
  if (document.fullscreenElement) document.exitFullscreen();
  else if (document.webkitFullscreenElement) document.webkitExitFullscreen();
  else (page.requestFullscreen ?? page.webkitRequestFullscreen)?.call(page);
  /* eslint-enable compat/compat */
}
