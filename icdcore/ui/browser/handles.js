// Things that can be dragged. A boundary or a corner is reported to the server; the score space answers here.

const GRIP_PX = 12;

function handleAt(plot, at) {
  const area = axes(plot);
  const away = (handle) => Math.hypot(area.x(handle.x) - at.px, handle.y == null ? 0 : area.y(handle.y) - at.py);
  const handles = [...(plot.layout.meta.handles ?? []), ...(plot.icdProbe ? [plot.icdProbe] : [])];
  return handles.filter((handle) => away(handle) < GRIP_PX).sort((a, b) => away(a) - away(b))[0];
}

function pressHandle(plot, handle, report) {
  if (plot.layout.meta.probe) {
    return { isControl: true, move: (at) => drawProbe(plot, { x: at.x, y: at.y }) };
  }
  return {
    isControl: true,
    move(at) {
      const [svg, area] = [layer(plot, "handle"), axes(plot)];
      if (handle.y != null) return void add(svg, "circle", { cx: at.px, cy: at.py, r: 9, fill: INK });
      add(svg, "path", { d: `M${at.px},${area.top}V${area.bottom}`, stroke: INK, "stroke-width": 2 });
      plate(svg, area, at.px, area.top, `${handle.title}: ${at.x.toFixed(0)} ms`);
    },
    drop(at) {
      layer(plot, "handle");
      report({ chart: plot.layout.meta.chart, name: handle.name, x: at.x, y: at.y });
    },
  };
}

// The chart's first trace outlines the zone; a point is inside if a ray from it crosses that an odd number of times.
function inZone(plot, point) {
  const { x, y } = plot._fullData[0];
  let inside = false;
  for (let n = 1; n < (x?.length ?? 0); n++) {
    const crosses = y[n] > point.y !== y[n - 1] > point.y;
    if (crosses && point.x < x[n] + ((x[n - 1] - x[n]) * (point.y - y[n])) / (y[n - 1] - y[n])) inside = !inside;
  }
  return inside;
}

function drawProbe(plot, point) {
  plot.icdProbe = point;
  const svg = layer(plot, "probe", () => drawProbe(plot, plot.layout.meta?.probe && plot.icdProbe));
  if (!point) return;
  const area = axes(plot);
  const [x, y] = [clamp(area.x(point.x), area.left, area.right), clamp(area.y(point.y), area.top, area.bottom)];
  add(svg, "path", { d: `M${x},${y - 10}l10,10l-10,10l-10,-10z`, fill: "#F0E442", stroke: "#1a1a1a" });
  const { inside, outside } = plot.layout.meta.probe;
  const isBeyond = x !== area.x(point.x) || y !== area.y(point.y);
  const verdict = isBeyond ? "beyond the chart" : inZone(plot, point) ? inside : outside;
  plate(svg, area, x, y - 36, `What if: ${verdict} (${point.x.toFixed(0)}, ${point.y.toFixed(1)})`, "#333");
}

// The server moves the point by a hidden mark, so that the chart need not be sent again.
function followMarks() {
  const mark = document.querySelector("[data-icd-probe]");
  const plot = [...document.querySelectorAll(".js-plotly-plot")].find((one) => one.layout?.meta?.probe);
  if (!mark || !plot?._fullLayout?.xaxis || plot.icdMark === mark.dataset.icdProbe) return;
  plot.icdMark = mark.dataset.icdProbe;
  const [x, y] = plot.icdMark.split(" ").map(Number);
  drawProbe(plot, plot.icdMark ? { x, y } : null);
}
