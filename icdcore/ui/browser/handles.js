// Things that can be dragged. Each is reported to the server when it is dropped.

const GRIP_PX = 12;

function handleAt(plot, at) {
  const area = axes(plot);
  const away = (handle) => Math.hypot(area.x(handle.x) - at.px, handle.y == null ? 0 : area.y(handle.y) - at.py);
  const handles = [...(plot.layout.meta.handles ?? []), ...(plot.icdProbe ? [plot.icdProbe] : [])];
  return handles.filter((handle) => away(handle) < GRIP_PX).sort((a, b) => away(a) - away(b))[0];
}

function pressHandle(plot, handle, report) {
  if (plot.layout.meta.probe) return pressProbe(plot);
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
