// Two ways to show time. Each turns the simulation's seconds into a place on a chart's axis, and into text.

const twoDigits = (value) => String(value).padStart(2, "0");

/** Minutes since the start, for a scenario that begins at zero. */
const ELAPSED = {
  title: "Time (min)",
  axis: {},
  hover: "%{x:.1f} min",
  toAxis: (time_s) => time_s / 60,
  toSeconds: (minutes) => 60 * minutes,
  text: (time_s) => `${Math.floor(Math.round(time_s) / 60)} min ${twoDigits(Math.round(time_s) % 60)} s`,
};

/** The time of day. Plotly gets dates as text, because it would shift numbers by the reader's time zone. */
const CLOCK = {
  title: "Time of day",
  axis: {
    type: "date", tickformat: "%H:%M", tickangle: 0,
    tickformatstops: [{ dtickrange: [null, 59_999], value: "%H:%M:%S" }, { dtickrange: [60_000, null], value: "%H:%M" }],
  },
  hover: "%{x|%H:%M:%S}",
  toAxis: (time_s) => new Date(1000 * time_s).toISOString().replace("T", " ").slice(0, -1),
  toSeconds(date) {
    const [day, time = "00:00"] = date.split(" ");
    return Date.parse(`${day}T${time}Z`) / 1000;
  },
  text: (time_s) => new Date(1000 * Math.round(time_s)).toISOString().slice(11, 19),
};
