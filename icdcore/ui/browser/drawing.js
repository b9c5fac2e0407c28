// Streamlit draws a new chart unseen, measures its width, and draws it again. Given the width, once will do.

function isDrawn(plot, { data, layout, config }) {
  return plot.icdConfig === config && JSON.stringify([layout, data]) === JSON.stringify([plot.layout, plot.data]);
}

// Plotly notes the samples that it decodes, and each copy of the figure would spell them all out as JSON.
function hideDecoded(data) {
  for (const values of data.flatMap((trace) => [trace.x, trace.y])) {
    if (values?._inputArray) Object.defineProperty(values, "_inputArray", { enumerable: false });
  }
}

function spareRedrawing(plotly) {
  const react = plotly.react;
  plotly.react = (plot, figure) => {
    if (isDrawn(plot, figure)) return Promise.resolve(plot);
    plot.icdConfig = figure.config;
    figure.layout.width ??= plot.parentElement.getBoundingClientRect().width || undefined;
    const drawn = react(plot, figure);
    hideDecoded(figure.data);
    return drawn;
  };
}

// Plotly is fetched with the first chart, which may come before this or after.
function drawEachChartOnce() {
  if (window.Plotly) return spareRedrawing(window.Plotly);
  Object.defineProperty(window, "Plotly", {
    configurable: true,
    set(value) {
      Object.defineProperty(window, "Plotly", { value, writable: true });
      spareRedrawing(value);
    },
  });
}
