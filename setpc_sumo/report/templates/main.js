// Unpacks the page's data (see chart_data.py), and builds the charts of the case that the menu names.

async function unpack(base64) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

/** Return the frame with the most vehicles in the longest jam, or just the most vehicles if there is no jam. */
function worstFrame(run) {
  const series = run.vehicles.map((vehicles, frame) => vehicles * (run.jam_km[frame] + 0.01));
  return Math.max(series.indexOf(largest(series)), 0);
}

/** The replay on screen. The next case takes over its time and its controllers, so that the two can be compared. */
let watched = null;

function drawReplay(replay) {
  const chosen = replay.first_shown.map((index, side) => replay.runs.find((run) => run.id === watched?.chosen[side]?.id) ?? replay.runs[index]);
  const player = new Player(replay, worstFrame(chosen[0]), watched?.player);
  watched = { chosen, player };
  const redraw = () => {
    views.forEach((draw) => draw(chosen));
    player.show(player.frame);
  };
  const choose = (side, index) => {
    chosen[side] = replay.runs[index];
    redraw();
  };
  const views = [
    ...chosen.map((_, side) => replaySide(replay, player, side, choose)),
    ...chosen.map((_, side) => spaceTimeChart(replay, player, side)),
    totalCharts(replay, player),
    rampCharts(replay, player),
    bottleneckCharts(replay, player),
  ];
  roadLegend(replay);
  if (replay.state_sets.length) drawStateSets(replay, player);
  redraw();
}

const chosenCase = () => byId("case")?.selectedIndex ?? 0;

/** Show the chosen case. Only its replay is unpacked and built, so that many cases do not slow the page. */
async function showCase() {
  delete document.body.dataset.ready;
  const index = chosenCase(), packed = byId(`replay-${index}`).dataset.series;
  const replay = packed && (await unpack(packed));
  if (index !== chosenCase()) return; // the reader has chosen again meanwhile
  const scrolled = scrollY;
  watched?.player.stop();
  for (const part of ["replay", "charts"]) byId(part).replaceChildren(byId(`${part}-${index}`)?.content.cloneNode(true) ?? "");
  for (const chart of Chart.all) if (!chart.figure.isConnected) chart.dispose();
  for (const tables of document.querySelectorAll("[data-case]")) tables.classList.toggle("other-case", Number(tables.dataset.case) !== index);
  byId("player").hidden = !replay;
  if (replay) drawReplay(replay);
  fitCharts();
  scrollTo(scrollX, scrolled); // the page was shorter while its charts were empty
  overflowHints.disconnect();
  document.querySelectorAll(".scroll").forEach((element) => overflowHints.observe(element));
  document.body.dataset.ready = "true";
}

function fitCharts() {
  Chart.all.forEach((chart) => chart.fit());
}

unpack(byId("data").textContent).then(async ({ origins, sweeps }) => {
  sweeps.forEach((sweep) => drawSweep(add(byId("varied"), "div", "together"), sweep));
  origins.forEach((chart, n) => chart.delays.length && drawOrigins(byId(`origins-${n}`), chart));
  new ResizeObserver(() => requestAnimationFrame(fitCharts)).observe(document.body);
  let folded = [];
  for (const [event, printing] of [["beforeprint", true], ["afterprint", false]]) {
    addEventListener(event, () => {
      document.documentElement.classList.toggle("printing", printing);
      if (printing) folded = [...document.querySelectorAll(".verdict details:not([open])")];
      folded.forEach((details) => (details.open = printing));
      fitCharts();
    });
  }
  byId("case")?.addEventListener("change", showCase);
  await showCase();
});
