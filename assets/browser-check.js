// Tell a browser that is too old so. This runs first, and is ES5 so that any browser can read it.
(function () {
  var supports = function (property, value) {
    return Boolean(window.CSS && CSS.supports && CSS.supports(property, value));
  };
  var recent =
    window.structuredClone &&
    window.HTMLDialogElement && // Safari 15.4
    window.MathMLElement && // Chrome and Edge 109
    supports("height", "1dvh") &&
    (Array.prototype.toSorted || !supports("-moz-appearance", "none")); // Firefox 115

  if (!recent) {
    window.onload = function () {
      var message = document.createElement("p");
      var words =
        "This browser is too old for Refugia. Update it, or use Safari 15.4 (iOS 15.4), " +
        "Firefox 115, Chrome 109 or Edge 109, or any later version.";
      message.id = "too-old";
      message.setAttribute("role", "alert");
      message.appendChild(document.createTextNode(words));
      document.body.insertBefore(message, document.body.firstChild);
    };
  } else if (!Array.prototype.toSorted) {
    // Dash's slider calls this, which came with Safari 16 and Chrome 110.
    Object.defineProperty(Array.prototype, "toSorted", {
      configurable: true,
      writable: true,
      value: function (compare) {
        return Array.prototype.slice.call(this).sort(compare);
      }
    });
  }
})();
