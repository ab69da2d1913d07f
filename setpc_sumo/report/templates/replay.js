// The replay of two runs side by side, and the charts over time that follow the choice of runs.
// Each function here builds its charts once, and returns a function that draws them for the chosen runs.

/** Build one side of the replay: a choice of controller, its readings and its strip. */
function replaySide(replay, player, side, choose) {
  const figure = add(byId("strips"), "figure", "strip"), header = add(figure, "header");
  const swatch = add(header, "span", "swatch");
  const name = add(header, replay.runs.length > 2 ? "select" : "span");
  if (replay.runs.length > 2) {
    name.setAttribute("aria-label", `Controller on the ${side ? "right" : "left"}`);
    replay.runs.forEach((run) => add(name, "option", "", run.name));
    name.addEventListener("change", () => choose(side, name.selectedIndex));
  }
  const list = add(figure, "dl", "readings");
  const [jam, waiting, spent] = [`Jam (< ${replay.jam_speed_kmh} km/h)`, "In ramp queues", "Time spent so far"].map((title) => {
    const reading = add(list, "div");
    add(reading, "dt", "", title);
    return add(reading, "dd");
  });
  const strip = new Strip(figure, replay, player);
  player.onFrame((frame) => {
    const run = strip.run;
    jam.textContent = run.jam_km[frame] ? `${number(run.jam_km[frame], 1)} km` : "none";
    jam.style.color = run.jam_km[frame] ? RED : "";
    waiting.textContent = `${number(run.queue_veh.reduce((sum, queue) => sum + queue[frame], 0))} veh`;
    spent.textContent = `${number(run.time_spent_veh_h[frame])} veh·h`;
  });
  return (runs) => {
    if (replay.runs.length > 2) name.selectedIndex = replay.runs.indexOf(runs[side]);
    else name.textContent = runs[side].name;
    swatch.style.background = runs[side].colour;
    strip.draw(runs[side]);
  };
}

function roadLegend(replay) {
  const legend = fillLegend(byId("road-legend"), [
    ["Ramp queue, as a share of its storage", QUEUE], ["Metering", METERING, "round"], ["Resting in green", RESTING, "round"],
  ]);
  const scale = add(legend, "span", "scale", "Speed 0");
  const stops = replay.speed_colours.map(([at, colour]) => `${colour} ${100 * at}%`);
  add(scale, "i").style.background = `linear-gradient(to right, ${stops})`;
  scale.append(`${replay.top_speed_kmh} km/h`);
  legend.prepend(scale);
}

function spaceTimeChart(replay, player, side) {
  const chart = new TimeChart(player, byId("space-time"), "", 300, { l: 44, r: 62 });
  return (runs) => {
    const run = runs[side], [start, end] = [run.borders_km[0], run.borders_km.at(-1)];
    const marks = [
      ...replay.on_ramps.map((ramp) => ({ ...ramp, symbol: "◀", colour: INK, dash: "solid" })),
      ...replay.exits.map((exit) => ({ ...exit, symbol: "▷", colour: GREY, dash: "dot" })),
    ];
    // A mark that has no room for its name keeps its symbol, just inside the diagram.
    const labelled = [];
    for (const mark of marks) {
      if (labelled.every((other) => Math.abs(other.km - mark.km) > (end - start) / 24)) labelled.push(mark);
    }
    chart.caption.textContent = `${run.name}: speed along the road`;
    const heatmap = {
      type: "heatmap", z: run.speed_kmh, customdata: run.density_veh_km, y: run.borders_km,
      x: [player.time.toAxis(player.times_s[0] - replay.frame_s), ...player.onAxis],
      colorscale: replay.speed_colours, zmin: 0, zmax: replay.top_speed_kmh, showscale: false, hoverongaps: false,
      hovertemplate: `${player.time.hover}, %{y:.1f} km<br><b>%{z} km/h</b><br>%{customdata} veh/km<extra></extra>`,
    };
    chart.draw([heatmap], {
      hovermode: "closest",
      yaxis: axis("Position (km)", { range: [start, end], showgrid: false }),
      shapes: labelled.map((mark) => level(mark.km, { color: faded(INK, 0.35), width: 1, dash: mark.dash })),
      annotations: marks.map((mark) => ({
        ...(labelled.includes(mark)
          ? { text: `${mark.symbol} ${label(shortened(mark.id, 7))}`, xanchor: "left" }
          : { text: mark.symbol, xanchor: "right" }),
        hovertext: label(mark.id), xref: "paper", x: 1, y: mark.km, showarrow: false, font: { size: 11, color: mark.colour },
      })),
    });
  };
}

const runLegend = (runs) => runs.map((run) => [run.name, run.colour, "line"]);

function totalCharts(replay, player) {
  const legend = add(byId("totals"), "div", "legend");
  byId("totals").before(legend);
  const charts = [
    ["Length of the jam", "jam_km", "Length (km)", "km", 1],
    ["Vehicles on the road or waiting to enter it", "vehicles", "Vehicles", "veh", 0],
  ].map(([caption, ...series]) => [new TimeChart(player, byId("totals"), caption, 180), ...series]);
  return (runs) => {
    fillLegend(legend, runLegend(runs));
    for (const [chart, key, title, unit, decimals] of charts) {
      const top = Math.max(largest(replay.runs.flatMap((run) => run[key])), 1);
      chart.draw(runs.map((run) => chart.line(run.name, run[key], run.colour, unit, decimals)), {
        yaxis: axis(title, { range: [0, 1.05 * top] }),
      });
    }
  };
}

function rampCharts(replay, player) {
  const legend = add(byId("ramps"), "div", "legend");
  const rows = replay.on_ramps.flatMap((ramp, index) => {
    if (!ramp.charted) return [];
    const row = add(byId("ramps"), "div", "columns");
    const captions = [ramp.metered ? `Metering rate and flow (dotted) on '${ramp.id}'` : `Flow on '${ramp.id}' (no meter)`, `Queue on '${ramp.id}'`];
    return [[ramp, index, ...captions.map((caption) => new TimeChart(player, row, caption, replay.on_ramps.length > 2 ? 150 : 200))]];
  });
  return (runs) => {
    fillLegend(legend, [...runLegend(runs), ...(rows.some(([ramp]) => ramp.storage_veh) ? [["Storage", RED, "line"]] : [])]);
    for (const [ramp, index, rates, queues] of rows) {
      const lines = runs.flatMap((run) => [
        rates.line(`${run.name}, flow`, run.flow_veh_h[index], run.colour, "veh/h", 0, ramp.metered ? { width: 1.2, dash: "2px,2px" } : {}),
        ...(ramp.metered ? [rates.line(`${run.name}, rate`, run.rate_veh_h[index], run.colour, "veh/h")] : []),
      ]);
      rates.draw(lines, {
        yaxis: axis("Flow (veh/h)", { range: [0, 1.06 * largest([ramp.max_rate_veh_h, ...lines.flatMap((line) => line.y)])] }),
      });
      const top = Math.max(largest(runs.flatMap((run) => run.queue_veh[index])), ramp.storage_veh, 5);
      queues.draw(runs.map((run) => queues.line(run.name, run.queue_veh[index], run.colour, "veh")), {
        yaxis: axis("Queue (veh)", { range: [0, 1.06 * top] }),
        shapes: ramp.storage_veh ? [level(ramp.storage_veh, { color: RED, width: 1 })] : [],
      });
    }
  };
}

function drawStateSets(replay, player) {
  const colour = replay.runs[replay.estimator].colour, parent = byId("state-sets");
  fillLegend(add(parent, "div", "legend"), [["State set", faded(colour, 0.35)], ["True count", INK, "line"], ["Outside the set", RED, "round"]]);
  const grid = add(parent, "div", "columns narrow");
  const charts = replay.state_sets.map((cell) => new TimeChart(player, grid, `${cell.title}: ${number(100 * cell.inside, 1)}% inside`, 160));
  replay.state_sets.forEach((cell, n) => {
    const misses = {
      x: player.onAxis.filter((_, frame) => cell.missed[frame]), y: cell.true_veh.filter((_, frame) => cell.missed[frame]),
      mode: "markers", marker: { color: RED, size: 5 }, hoverinfo: "skip",
    };
    const truth = charts[n].line("True count", cell.true_veh, INK, "veh", 1, { width: 1 });
    // A set starts as wide as the cell can hold. Scaled to that moment, the rest would be a flat line.
    const usualUpper = cell.upper_veh.filter((value) => value !== null).sort((a, b) => b - a)[Math.ceil(0.02 * player.last)];
    const top = 1.08 * largest([1, usualUpper, ...cell.true_veh]);
    charts[n].draw([...charts[n].band(cell.lower_veh, cell.upper_veh, colour, "veh", 1), truth, misses], {
      yaxis: axis("Vehicles", { range: [0, top] }),
    });
  });
}
