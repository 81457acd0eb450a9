// What this browser remembers. Where storage is barred, as in some frames, it lasts for the visit.
const unsaved = new Map();

export function recall(key, storage = "localStorage") {
  try {
    return unsaved.get(key) ?? JSON.parse(window[storage].getItem(`refugia.${key}`));
  } catch {
    return null;
  }
}

export function remember(key, value, storage = "localStorage") {
  try {
    unsaved.delete(key);
    window[storage].removeItem(`refugia.${key}`);
    window[storage].setItem(`refugia.${key}`, JSON.stringify(value));
  } catch {
    unsaved.set(key, value);
  }
}

export function download(name, content, type = "text/plain") {
  const href = URL.createObjectURL(new Blob([content], { type }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** A file's bytes in base 64. */
export function encoded(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split("base64,")[1] ?? "");
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(blob);
  });
}
