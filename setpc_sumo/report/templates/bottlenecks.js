// Each bottleneck's flow against its density, inside the bounds that the controller held at the time shown.

const PARAMETERS = {
  capacity_veh_h: { name: "Capacity", unit: "veh/h", decimals: 0 },
  critical_density_veh_km: { name: "Critical density", short: "Density", unit: "veh/km", decimals: 1 },
  free_flow_speed_kmh: { name: "Free-flow speed", short: "Speed", unit: "km/h", decimals: 1 },
  capacity_drop_ratio: { name: "Discharge over capacity", unit: "", decimals: 2 },
};
const DOT_EVERY_S = 30;

/** Return the parameters of a cell's curve at one frame. `side` is "lower", "upper" or "best". */
function parametersAt(bounds, side, frame) {
  const [speed, capacity, drop, critical] = ["free_flow_speed_kmh", "capacity_veh_h", "capacity_drop_ratio", "critical_density_veh_km"]
    .map((key) => bounds[key][side][frame]);
  return { speed, capacity, drop, critical };
}

/**
 * Return the outline of all curves that the bounds allow, up to the density `end`.
 * A curve is speed times density up to its critical density, and its dropped capacity beyond.
 */
function outline(bounds, frame, end) {
  const [low, high] = ["lower", "upper"].map((side) => parametersAt(bounds, side, frame));
  const discharge = { low: low.drop * low.capacity, high: high.drop * high.capacity };
  const last = Math.max(end, high.critical), floorFrom = Math.max(low.critical, discharge.low / low.speed);
  const corners = [
    [0, 0], [high.capacity / high.speed, high.capacity], [high.critical, high.capacity], [high.critical, discharge.high],
    [last, discharge.high], [last, discharge.low], [floorFrom, discharge.low], [floorFrom, low.speed * floorFrom], [0, 0],
  ];
  return { x: corners.map(([density]) => density), y: corners.map(([, flow]) => flow) };
}

function bestCurve(bounds, frame, end) {
  const { capacity, drop, critical } = parametersAt(bounds, "best", frame);
  if (capacity === null) return { x: [], y: [] };
  return { x: [0, critical, critical, Math.max(end, critical)], y: [0, capacity, drop * capacity, drop * capacity] };
}

/** The flow-density chart of one bottleneck. It is redrawn only while on screen, to keep the replay smooth. */
class FlowDensityChart extends Chart {
  constructor(parent, replay, player, index, height) {
    super(parent, replay.bottlenecks[index].title, height);
    Object.assign(this, { replay, player, index, bounds: replay.bottlenecks[index].bounds, visible: false });
    player.onFrame(() => this.visible && this.update());
    this.observer = new IntersectionObserver((entries) => {
      this.visible = entries.at(-1).isIntersecting;
      if (this.visible) this.update();
    });
    this.observer.observe(this.box);
  }

  fit() {
    if (this.frame !== this.player.frame) this.update(); // a print shows what was off screen too
    else super.fit();
  }

  dispose() {
    this.observer.disconnect();
    super.dispose();
  }

  show(runs) {
    this.runs = runs;
    const series = runs.map((run) => run.bottlenecks[this.index]), bounds = this.bounds;
    const critical = bounds ? largest(bounds.critical_density_veh_km.upper) : 0;
    this.end = Math.max(1.05 * largest(series.flatMap((one) => one.density)), 1.3 * critical, 1);
    this.top = 1.08 * largest([1, ...series.flatMap((one) => one.flow), ...(bounds?.capacity_veh_h.upper ?? [])]);
    this.update();
  }

  update() {
    const { frame, time, times_s } = this.player, stride = Math.max(Math.round(DOT_EVERY_S / this.replay.frame_s), 1);
    this.frame = frame;
    const soFar = (values) => values.filter((_, n) => n <= frame && n % stride === 0);
    const later = (values) => values.filter((_, n) => n > frame && n % stride === 0);
    const traces = [];
    if (this.bounds) {
      const colour = this.replay.runs[this.replay.learner].colour, area = { mode: "lines", fill: "toself", hoverinfo: "skip" };
      traces.push(
        { ...outline(this.bounds, 0, this.end), ...area, fillcolor: faded(colour, 0.07), line: { color: faded(colour, 0.5), width: 1, dash: "dot" } },
        { ...outline(this.bounds, frame, this.end), ...area, fillcolor: faded(colour, 0.18), line: { color: colour, width: 1 } },
        { ...bestCurve(this.bounds, frame, this.end), mode: "lines", line: { color: INK, width: 1.5 }, hoverinfo: "skip" },
      );
    }
    const dots = (run, pick, marker) => ({
      x: pick(run.bottlenecks[this.index].density), y: pick(run.bottlenecks[this.index].flow), customdata: pick(times_s).map(time.text),
      name: label(run.name), mode: "markers", marker: { color: run.colour, ...marker },
      hovertemplate: "%{fullData.name}, %{customdata}<br>%{y:,.0f} veh/h at %{x:.0f} veh/km<extra></extra>",
    });
    // Without the later dots, a page that opens or is printed at an early moment would show an empty chart.
    traces.push(...this.runs.map((run) => dots(run, later, { size: 4.5, opacity: 0.2 })));
    traces.push(...this.runs.map((run) => dots(run, soFar, { size: 4.5, opacity: 0.8 })));
    traces.push(...this.runs.map((run) => dots(run, (values) => [values[frame]], { size: 12, line: { color: "#fff", width: 2 } })));
    this.draw(traces, {
      hovermode: "closest",
      xaxis: axis("Density (veh/km)", { range: [0, this.end], fixedrange: true }),
      yaxis: axis("Outflow (veh/h)", { range: [0, this.top], fixedrange: true }),
    });
  }
}

/** Draw the chosen parameter's bounds over time, and say how far they closed in, or why they did not. */
function drawBoundsOverTime(chart, { bounds, why_unchanged }, colour) {
  const key = byId("parameter").value, { name, short, unit, decimals } = PARAMETERS[key], { lower, upper, best } = bounds[key];
  const [first, last] = [0, -1].map((n) => `${number(lower.at(n), decimals)}–${number(upper.at(n), decimals)}`);
  chart.caption.textContent = `${name}, from start to end`;
  add(chart.caption, "div", "quiet", first === last ? `${first} ${unit}, unchanged` : `${first} → ${last} ${unit}`);
  chart.figure.querySelector(".why")?.remove();
  if (first === last) add(chart.figure, "p", "quiet why", why_unchanged[key]);
  const estimate = best[0] === null ? [] : [chart.line("Best estimate", best, INK, unit, decimals, { width: 1.5 })];
  const [bottom, top] = [Math.min(...lower), Math.max(...upper)], margin = Math.max(0.25 * (top - bottom), 0.02 * top);
  chart.draw([...chart.band(lower, upper, colour, unit, decimals), ...estimate], {
    yaxis: axis(unit ? `${short ?? name} (${unit})` : "Ratio", { range: [bottom - margin, top + margin] }),
  });
}

/** Return the parameter whose bounds closed in the most, over all bottlenecks. */
function mostNarrowed(bottlenecks) {
  const remaining = (key) => bottlenecks.reduce((sum, { bounds: { [key]: { lower, upper } } }) =>
    sum + (upper[0] > lower[0] ? (upper.at(-1) - lower.at(-1)) / (upper[0] - lower[0]) : 1), 0);
  return Object.keys(PARAMETERS).reduce((best, key) => (remaining(key) < remaining(best) ? key : best));
}

/** Build the charts of all bottlenecks, and return a function that draws them for the chosen runs. */
function bottleneckCharts(replay, player) {
  const learner = replay.runs[replay.learner], alone = replay.bottlenecks.length === 1;
  const grid = add(byId("bottlenecks"), "div", alone || replay.bottlenecks.length === 4 ? "columns" : "columns narrow");
  const places = replay.bottlenecks.map(() => (alone ? grid : add(grid, "div", "together")));
  const diagrams = places.map((place, index) => new FlowDensityChart(place, replay, player, index, alone ? 340 : 250));
  if (learner) {
    for (const [key, { name }] of Object.entries(PARAMETERS)) add(byId("parameter"), "option", "", name).value = key;
    byId("parameter").value = mostNarrowed(replay.bottlenecks);
    const charts = places.map((place) => new TimeChart(player, place, "", alone ? 340 : 170));
    const drawAll = () => charts.forEach((chart, n) => drawBoundsOverTime(chart, replay.bottlenecks[n], learner.colour));
    byId("parameter").addEventListener("change", drawAll);
    drawAll();
  }
  return (chosen) => {
    const runs = [...new Set([...chosen, learner ?? chosen[0]])], entries = runs.map((run) => [run.name, run.colour, "round"]);
    if (learner) {
      entries.push(["Bounds at the start", faded(learner.colour, 0.12)], ["Bounds at the time shown", faded(learner.colour, 0.4)]);
      if (replay.bottlenecks[0].bounds.capacity_veh_h.best[0] !== null) entries.push(["Best estimate", INK, "line"]);
    }
    fillLegend(byId("bottleneck-legend"), entries);
    diagrams.forEach((diagram) => diagram.show(runs));
  };
}
