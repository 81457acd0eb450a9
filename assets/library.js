// Dash looks for components here as soon as it starts, which can be before modules have loaded.
{
  const have = {};
  const coming = {
    widgets: import("./scripts/widgets.js").then((widgets) => (have.widgets = widgets)),
    plotly: new Promise((resolve) => addEventListener("DOMContentLoaded", resolve)).then(
      () => (have.plotly = true),
    ),
  };
  const patient = (name) => (props) => {
    const { createElement, useEffect, useState } = window.React;
    // A graph that came before the page's own copy of Plotly would fetch a second.
    const needs = name === "Plot" ? ["widgets", "plotly"] : ["widgets"];
    const [ready, setReady] = useState(needs.every((each) => have[each]));
    useEffect(() => {
      if (!ready) Promise.all(needs.map((each) => coming[each])).then(() => setReady(true));
    }, []);
    return ready ? createElement(have.widgets[name], props) : null;
  };
  window.refugia = new Proxy({}, { get: (known, name) => (known[name] ??= patient(name)) });
}
