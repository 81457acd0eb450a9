// Dash looks for components here as soon as it starts, which can be before modules have loaded.
{
  const widgets = import("./scripts/widgets.js");
  const deferred = new Promise((resolve) => addEventListener("DOMContentLoaded", resolve));
  const waiting = (name) => {
    const { createElement, lazy, Suspense } = window.React;
    const Widget = lazy(async () => {
      if (name === "Plot") await deferred; // or its graph would fetch Plotly a second time
      return { default: (await widgets)[name] };
    });
    return (props) => createElement(Suspense, null, createElement(Widget, props));
  };
  window.refugia = new Proxy({}, { get: (known, name) => (known[name] ??= waiting(name)) });
}
