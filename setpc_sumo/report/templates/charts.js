// What all charts share: their frame, legends, and the time axis with its cursor and zoom.
"use strict";

const INK = "#1a1a1a", GREY = "#666", RED = "#c22e2e";
const byId = (id) => document.getElementById(id);

/** Append a new element. Text is set as text, so a user's ids are never read as HTML. */
function add(parent, tag, className = "", text = "") {
  const element = parent.appendChild(document.createElement(tag));
  if (className) element.className = className;
  element.textContent = text;
  return element;
}

/** Escape text for Plotly, which reads tags in labels. */
const label = (text) => text.replace(/[&<>%$]/g, (character) => `&#${character.charCodeAt(0)};`);

function number(value, decimals = 0) {
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return value === null ? "–" : value.toLocaleString("en-US", digits);
}

const shortened = (text, length) => (text.length > length ? `${text.slice(0, length - 1)}…` : text);
const largest = (values) => values.reduce((most, value) => Math.max(most, value ?? 0), 0);
const faded = (colour, opacity) => colour + Math.round(255 * opacity).toString(16).padStart(2, "0");

/** Fill a legend with entries of the form [text, colour, shape]. */
function fillLegend(legend, entries) {
  legend.replaceChildren();
  for (const [text, colour, shape = ""] of entries) {
    const entry = add(legend, "span");
    add(entry, "span", `swatch ${shape}`).style.background = colour;
    entry.append(text);
  }
  return legend;
}

function axis(title, settings = {}) {
  return {
    title: { text: title, standoff: 6 }, gridcolor: "#ececec", zeroline: false, automargin: false,
    showline: true, linecolor: "#999", ticks: "outside", ticklen: 3, tickcolor: "#999", tickformat: ",~f",
    ...settings,
  };
}

/** A Plotly chart under a caption. */
class Chart {
  static all = new Set();

  constructor(parent, caption, height, margin = {}) {
    this.figure = add(parent, "figure");
    this.caption = add(this.figure, "figcaption", "", caption);
    this.box = add(this.figure, "div", "chart");
    this.box.style.height = `${height}px`;
    this.plot = add(this.box, "div");
    this.height = height;
    this.margin = { l: 66, r: 10, t: 8, b: 38, ...margin };
    Chart.all.add(this);
  }

  draw(traces, layout) {
    this.drawn = [traces, layout];
    this.width = this.box.clientWidth;
    if (!this.width) return; // it is hidden, and `fit` draws it when it appears
    const frame = {
      width: this.width, height: this.height, margin: this.margin, showlegend: false, dragmode: false,
      font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: INK },
      hoverlabel: { bgcolor: "#fff", bordercolor: "#999", font: { color: INK }, namelength: -1 },
    };
    Plotly.react(this.plot, traces, { ...frame, ...layout }, { displayModeBar: false, showTips: false, doubleClick: false });
  }

  /** Redraw if the chart's place on the page has changed its width. */
  fit() {
    if (this.drawn && this.width !== this.box.clientWidth) this.draw(...this.drawn);
  }

  dispose() {
    Plotly.purge(this.plot);
    Chart.all.delete(this);
  }
}

/** A chart over time. It shows the player's cursor, moves it on a click, and zooms with all others. */
class TimeChart extends Chart {
  constructor(player, ...frame) {
    super(...frame);
    this.player = player;
    this.cursor = add(this.box, "div", "cursor");
    Object.assign(this.cursor.style, { top: `${this.margin.t}px`, bottom: `${this.margin.b}px` });
    player.onFrame(() => this.placeCursor());
    player.onZoom(() => this.draw(...this.drawn));
    // The browser counts clicks at the reader's own pace. Plotly must not see the second, or it would report it too.
    this.box.addEventListener("mousedown", (event) => {
      if (event.detail < 2) {
        this.frameBeforeClick = player.frame;
      } else {
        event.stopPropagation();
        event.preventDefault();
        player.doubleClick(this.frameBeforeClick ?? player.frame);
      }
    }, { capture: true });
  }

  draw(traces, layout) {
    const first = !this.drawn, { time, range_s } = this.player;
    super.draw(traces, {
      hovermode: "x unified",
      // On a touch screen, dragging must scroll the page.
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
      ...layout,
      xaxis: axis(time.title, {
        range: range_s.map(time.toAxis), unifiedhovertitle: { text: time.hover }, spikethickness: 1, showgrid: false, ...time.axis,
      }),
      yaxis: { ...layout.yaxis, fixedrange: true },
    });
    this.drawn = [traces, layout];
    this.placeCursor();
    if (!first) return;
    this.plot.on("plotly_click", (event) => this.player.click(time.toSeconds(event.points[0].x)));
    this.plot.on("plotly_relayout", (change) => {
      if ("xaxis.range[0]" in change || "xaxis.range[1]" in change) this.player.zoom(this.plot.layout.xaxis.range.map(time.toSeconds));
    });
  }

  placeCursor() {
    const [start, end] = this.player.range_s, { l, r } = this.margin;
    const share = (this.player.times_s[this.player.frame] - start) / (end - start);
    this.cursor.hidden = share < 0 || share > 1;
    this.cursor.style.left = `calc(${l}px + ${share} * (100% - ${l + r}px))`;
  }

  /** Return the trace of a series that has a value for each frame. */
  line(name, values, colour, unit, decimals = 0, style = {}) {
    return {
      x: this.player.onAxis, y: values, name: label(name), mode: "lines", line: { color: colour, width: 1.8, ...style },
      hovertemplate: `%{y:,.${decimals}f} ${unit}`,
    };
  }

  /** Return the two traces of a filled band. */
  band(lower, upper, colour, unit, decimals) {
    return [
      this.line("Lower bound", lower, colour, unit, decimals, { width: 0.8 }),
      { ...this.line("Upper bound", upper, colour, unit, decimals, { width: 0.8 }), fill: "tonexty", fillcolor: faded(colour, 0.25) },
    ];
  }
}

/** Return a line across a chart at height `y`. */
function level(y, style) {
  return { type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line: style };
}
