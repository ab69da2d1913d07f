// The charts of the means over all seeds, and the hint that a table goes on beyond the screen.

function drawOrigins(parent, { controllers, delays }) {
  const height = 50 + delays.length * (16 * controllers.length + 14);
  const chart = new Chart(parent, "Delay by origin", Math.max(height, 180), { l: 104, r: 16 });
  chart.caption.after(fillLegend(add(parent, "div", "legend"), controllers.map((one) => [one.name, one.colour])));
  const rows = delays.map((_, row) => row), all = delays.flatMap(([, values]) => values);
  const bars = controllers.map((controller, n) => ({
    type: "bar", orientation: "h", y: rows, x: delays.map(([, values]) => values[n]), name: label(controller.name),
    marker: { color: controller.colour }, texttemplate: "%{x:,.1f}", textposition: "outside", cliponaxis: false, constraintext: "none",
    hovertemplate: "%{fullData.name}: %{x:,.1f} veh·h<extra></extra>",
  }));
  chart.draw(bars, {
    xaxis: axis("Delay (veh·h)", { range: [Math.min(0, ...all), 1.15 * largest([0.1, ...all])], fixedrange: true }),
    yaxis: axis("", {
      tickvals: rows, ticktext: delays.map(([origin]) => label(shortened(origin, 13))), autorange: "reversed", showgrid: false, fixedrange: true,
    }),
  });
}

/** Draw the results against a varied key (see varied.py): a chart for each panel, and a line for each controller. */
function drawSweep(parent, { key, title, positions, ticks, numeric, panels }) {
  if (title) add(parent, "h3", "", title);
  const colours = new Map(panels.flatMap((panel) => panel.lines.map((line) => [line.name, line.colour])));
  fillLegend(add(parent, "div", "legend"), [...colours].map((entry) => [...entry, "line"]));
  const grid = add(parent, "div", "columns narrow");
  const charts = panels.map((panel) => new Chart(grid, panel.caption, 240, { l: 56, r: 16, b: 44 }));
  const margin = numeric ? 0.06 * (positions.at(-1) - positions[0]) : 0.5;
  panels.forEach((panel, n) => {
    const traces = panel.lines.map((line) => ({
      x: line.positions, y: line.values, name: label(line.name), customdata: ticks.map(label),
      mode: numeric ? "lines+markers" : "markers", line: { color: line.colour, width: 1.8 }, marker: { color: line.colour, size: 7 },
      error_y: { array: line.margins, color: line.colour, thickness: 1.2, width: 3 },
      hovertemplate: `%{fullData.name}, at %{customdata}<br>%{y:,.${panel.decimals}f} ${panel.unit}<extra></extra>`,
    }));
    charts[n].draw(traces, {
      hovermode: "closest",
      xaxis: axis(label(key), {
        range: [positions[0] - margin, positions.at(-1) + margin], tickvals: positions,
        ticktext: ticks.map((tick) => label(shortened(tick, 16))), showgrid: false, fixedrange: true, automargin: "bottom",
      }),
      yaxis: axis(`${panel.quantity} (${panel.unit})`, { rangemode: "tozero", zeroline: true, zerolinecolor: "#999", fixedrange: true }),
    });
  });
}

/** Say so above each table or picture that is wider than its place. A phone shows no scroll bar. */
const overflowHints = new ResizeObserver((changes) => requestAnimationFrame(() => {
  for (const { target } of changes) target.previousElementSibling.hidden = target.scrollWidth <= target.clientWidth + 1;
}));
