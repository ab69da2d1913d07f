// The corridor as a strip at one moment: speeds on the mainline, and each ramp's meter and queue.

const ROAD = { top: 36, bottom: 66 }, RAMP = { top: 80, bottom: 92, longest: 230 }, STRIP_HEIGHT = 140, LINE_HEIGHT = 13;
const ASPHALT = "#dcdcdc", QUEUE = "#5b3f8c", RESTING = "#1a9850", METERING = "#e0301e";
const LABEL_WIDTH = 46; // a ramp with less room than this shows its values only on hover
const RATE_WIDTH = 72; // with less room than this, a rate's unit gets a line of its own

function addShape(parent, tag, attributes, text = "") {
  const shape = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  shape.textContent = text;
  return shape;
}

/** Return the colour of a speed, on the scale of the space-time diagrams. */
function speedColour(speed, replay) {
  if (speed === null) return "#fff";
  const stops = replay.speed_colours, share = Math.min(speed / replay.top_speed_kmh, 1);
  const above = Math.max(stops.findIndex(([at]) => at >= share), 1);
  const [[start, from], [end, to]] = [stops[above - 1], stops[above]];
  const channel = (colour, n) => parseInt(colour.slice(n, n + 2), 16), weight = (share - start) / (end - start);
  return `rgb(${[1, 3, 5].map((n) => Math.round(channel(from, n) * (1 - weight) + channel(to, n) * weight))})`;
}

class Strip {
  constructor(parent, replay, player) {
    Object.assign(this, { replay, player, figure: parent, listening: new AbortController() });
    this.svg = addShape(parent, "svg", { role: "img", "aria-label": "The corridor, with its speeds and ramp queues" });
    // A finger leaves as soon as it lifts. Its tooltip stays until the next touch elsewhere, or until the page moves.
    this.svg.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && this.hover(null));
    for (const type of ["pointerdown", "scroll"]) {
      addEventListener(type, () => this.pointer && this.hover(null), { capture: true, signal: this.listening.signal });
    }
    this.svg.addEventListener("pointermove", (event) => this.hover(event));
    this.svg.addEventListener("pointerdown", (event) => this.hover(event));
    player.onFrame(() => this.update());
    Chart.all.add(this);
  }

  fit() {
    if (this.run && this.width !== this.svg.parentNode.clientWidth) this.draw(this.run);
  }

  dispose() {
    this.hover(null);
    this.listening.abort();
    Chart.all.delete(this);
  }

  draw(run) {
    this.run = run;
    this.width = this.svg.parentNode.clientWidth;
    this.svg.replaceChildren();
    this.svg.setAttribute("height", STRIP_HEIGHT);
    this.updates = [];
    const start = run.borders_km[0], length = run.borders_km.at(-1) - start, right = this.width - 14;
    const ramps = this.replay.on_ramps.map((ramp, index) => ({ ...ramp, index })).sort((a, b) => a.km - b.km);
    // The road starts far enough from the edge for the first ramp's queue to fit before its merge.
    const firstShare = Math.min((ramps[0].km - start) / length, 0.5), needed = Math.max(this.width / 7, LABEL_WIDTH + 12);
    const left = Math.max((needed - firstShare * right) / (1 - firstShare), 2);
    const x = (km) => left + ((km - start) / length) * (right - left);
    this.drawScale(x, start, length);
    this.replay.exits.forEach((exit) => this.drawExit(exit, x(exit.km)));
    let taken = 0;
    for (const ramp of ramps) {
      this.drawRamp(ramp, x(ramp.km), ramp.metered ? Math.min(x(ramp.km) - taken - 4, RAMP.longest) : 0);
      if (ramp.metered) taken = x(ramp.km);
    }
    this.drawRoad(x);
    this.update();
  }

  drawScale(x, start, length) {
    const step = [0.2, 0.5, 1, 2, 5, 10, 20, 50, 100].find((km) => x(start + km) - x(start) > 52) ?? length;
    for (let n = Math.ceil(start / step); n * step <= start + length; n++) {
      const at = x(n * step), anchor = at > this.width - 20 ? "end" : at < 20 ? "start" : "middle";
      addShape(this.svg, "line", { x1: at, x2: at, y1: 17, y2: ROAD.top, stroke: "#ddd" });
      addShape(this.svg, "text", { x: at, y: 14, "text-anchor": anchor, fill: GREY }, `${+(n * step).toFixed(1)} km`);
    }
  }

  drawRoad(x) {
    const { borders_km: borders, speed_kmh: speeds, density_veh_km: densities } = this.run;
    const height = ROAD.bottom - ROAD.top, [left, right] = [x(borders[0]), x(borders.at(-1))];
    speeds.forEach((speed, n) => {
      const stretch = addShape(this.svg, "rect", {
        class: "stretch", x: x(borders[n]), width: x(borders[n + 1]) - x(borders[n]), y: ROAD.top, height, "shape-rendering": "crispEdges",
      });
      this.updates.push((frame) => stretch.setAttribute("fill", speedColour(speed[frame], this.replay)));
      stretch.describe = (frame) =>
        `${number(borders[n], 1)} to ${number(borders[n + 1], 1)} km\n${number(speed[frame])} km/h\n${number(densities[n][frame])} veh/km`;
    });
    const decoration = { fill: "none", "pointer-events": "none" }, middle = ROAD.top + height / 2;
    addShape(this.svg, "path", { d: `M${left} ${ROAD.top}H${right}M${left} ${ROAD.bottom}H${right}`, stroke: "#555", "stroke-width": 1.5, ...decoration });
    addShape(this.svg, "path", { d: `M${left} ${middle}H${right}`, stroke: "#fff", "stroke-dasharray": "8 10", opacity: 0.8, ...decoration });
    addShape(this.svg, "path", { d: `M${right + 3} ${middle - 8}l9 8l-9 8z`, fill: "#555" });
  }

  drawExit(exit, at) {
    const shape = addShape(this.svg, "path", { d: `M${at - 8} ${ROAD.top + 3}l17 -13`, stroke: "#aaa", "stroke-width": 6 });
    const head = addShape(this.svg, "path", { d: `M${at + 15} ${ROAD.top - 15}l-11 1l7 9z`, fill: "#aaa" });
    shape.describe = head.describe = () => `Exit ${exit.id}`;
  }

  /** Draw a ramp that joins at `at` and has `room` pixels upstream. Its lane stands for its storage. */
  drawRamp(ramp, at, room) {
    const group = addShape(this.svg, "g", { class: "ramp" }), middle = (RAMP.top + RAMP.bottom) / 2;
    const [queue, rate, flow, wait] = ["queue_veh", "rate_veh_h", "flow_veh_h", "wait_s"].map((key) => this.run[key][ramp.index]);
    const resting = (frame) => rate[frame] === null || rate[frame] >= Math.floor(ramp.max_rate_veh_h);
    const meterText = (frame) => (!ramp.metered ? "no meter" : resting(frame) ? "green" : `${number(rate[frame])} veh/h`);
    group.describe = (frame) => [
      `On-ramp ${ramp.id}`, `Meter (2 min mean): ${meterText(frame)}`, `Flow (2 min mean): ${number(flow[frame])} veh/h`,
      `Queue: ${number(queue[frame])} veh${ramp.storage_veh ? `, room for ${number(ramp.storage_veh)}` : ""}`,
      `Longest wait: ${number(wait[frame])} s`,
    ].join("\n");
    const meterAt = at - Math.min(16, Math.max(room / 3, 8)), length = Math.max(room - (at - meterAt), 0);
    addShape(group, "path", { d: `M${meterAt} ${middle}L${at + 3} ${ROAD.bottom - 4}`, stroke: "#bbb", "stroke-width": 8 });
    if (!ramp.metered) return;
    const lane = { y: RAMP.top, height: RAMP.bottom - RAMP.top };
    addShape(group, "rect", { x: meterAt - length, width: length, fill: ASPHALT, ...lane });
    const bar = addShape(group, "rect", { class: "queue", ...lane });
    const light = addShape(group, "circle", { cx: meterAt + 3, cy: middle, r: 6.5, stroke: "#fff", "stroke-width": 1.5 });
    const full = ramp.storage_veh ?? Math.max(largest(this.replay.runs.flatMap((run) => run.queue_veh[ramp.index])), 1);
    const narrow = room < RATE_WIDTH;
    if (narrow) this.svg.setAttribute("height", STRIP_HEIGHT + LINE_HEIGHT);
    const lines = room < LABEL_WIDTH ? [] : [0, 1, 2, 3].map((n) =>
      addShape(group, "text", { x: at - 2, y: RAMP.bottom + 15 + LINE_HEIGHT * n, "text-anchor": "end", fill: n ? INK : GREY }));
    this.updates.push((frame) => {
      const width = Math.max(length - 3, 0) * Math.min(queue[frame] / full, 1);
      bar.setAttribute("x", meterAt - 3 - width);
      bar.setAttribute("width", width);
      bar.setAttribute("fill", queue[frame] > full ? RED : QUEUE);
      light.setAttribute("fill", resting(frame) ? RESTING : METERING);
      const meter = narrow ? meterText(frame).split(" ") : [meterText(frame)];
      const texts = [shortened(ramp.id, Math.floor(room / 6.5)), `${number(queue[frame])} veh`, ...meter];
      lines.forEach((line, n) => (line.textContent = texts[n] ?? ""));
    });
  }

  update() {
    for (const update of this.updates) update(this.player.frame);
    if (this.pointer) this.hover(this.pointer);
  }

  hover(event) {
    this.pointer = event;
    const tooltip = byId("tooltip"), describe = event && (event.target.describe ?? event.target.parentNode?.describe);
    tooltip.hidden = !describe;
    if (!describe) return;
    tooltip.textContent = describe(this.player.frame);
    tooltip.style.left = `${Math.max(Math.min(event.clientX + 12, innerWidth - tooltip.offsetWidth - 20), 0)}px`;
    const above = event.pointerType !== "mouse"; // a finger would cover what lies below it
    tooltip.style.top = `${above ? Math.max(event.clientY - tooltip.offsetHeight - 24, 0) : event.clientY + 16}px`;
  }
}
