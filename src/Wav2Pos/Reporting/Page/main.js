// Joins the plots to the controls.

const SHORTEST_SPAN_SECONDS = 2;
const player = new Player(showInstant);
const flatViews = [new FlatView("above", 1), new FlatView("side", 2)];
const orbit = new OrbitView("orbit");
const charts = new TimeCharts("charts", seconds => player.seek(seconds));

function drawAll() {
  palette.read();
  // The plots take what the window has left beside the words and controls.
  const height = clamp(innerHeight - 270, 560, 900), scale = FlatView.scaleFor(flatViews[0].width, height);
  flatViews.forEach(view => view.draw(scale));
  orbit.draw(Math.min(0.45 * height, 0.75 * orbit.width));
  charts.draw(0.55 * height + 18);

  const percent = share => `${(100 * (shown.from + share * (shown.to - shown.from))) / duration}%`;
  const style = byId("scrubber").style;
  style.setProperty("--from", percent(0));
  style.setProperty("--to", percent(1));
  style.setProperty("--ramp", [0, 0.25, 0.5, 0.75, 1].map(share => `${palette.ofTime(share)} ${percent(share)}`).join());
  markAll();
}

function markAll() {
  [...flatViews, orbit, charts].forEach(plot => plot.mark());
  writeReadout();
}

function showInstant(seconds) {
  shown.seconds = seconds;
  if (seconds < shown.from - 1e-6 || seconds > shown.to + 1e-6) showSpan(shown.to - shown.from, 0.1);
  else markAll();
}

/** Shows so many seconds, with the present instant at a share of the way through them. */
function showSpan(seconds, share) {
  const span = Math.min(duration, Math.max(SHORTEST_SPAN_SECONDS, seconds));
  shown.from = clamp(shown.seconds - share * span, 0, duration - span);
  shown.to = shown.from + span;
  drawAll();
}

const zoom = factor => showSpan((shown.to - shown.from) * factor, 0.5);
byId("zoom-in").addEventListener("click", () => zoom(1 / 3));
byId("zoom-out").addEventListener("click", () => zoom(3));

byId("scrubber").max = duration;
byId("scrubber").addEventListener("input", event => player.seek(event.target.valueAsNumber));
byId("scrubber").addEventListener("keydown", event => {
  const direction = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
  if (direction && !event.altKey) {
    event.preventDefault();
    player.seek(shown.seconds + (direction * (shown.to - shown.from)) / 100);
  }
});

byId("source").hidden = tracks.length < 2;
byId("source").append(...tracks.map(({ source }) => new Option(`Source ${source}`, source)));
byId("source").addEventListener("change", ({ target }) => {
  shown.tracks = tracks.filter(({ source }) => target.value === "" || Number(target.value) === source);
  drawAll();
});

document.addEventListener("keydown", event => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key === "+" || event.key === "=") zoom(1 / 3);
  if (event.key === "-") zoom(3);
  if (event.key === " " && !event.target.matches("button, select, summary")) {
    event.preventDefault();
    player.toggle();
  }
});

writeSummary();
writeMicrophones();
// Opening on the first row puts a marker in the room from the start.
if (tracks.length && report.mode !== "Static") shown.seconds = Math.max(0, Math.min(...tracks.map(track => track.time[0])));
drawAll();

// Drawing sets the plots' heights, so only a change of width calls for more of it.
let drawnWidth = orbit.width;
new ResizeObserver(() => requestAnimationFrame(() => {
  if (orbit.width === drawnWidth) return;
  drawnWidth = orbit.width;
  drawAll();
})).observe(orbit.element);
matchMedia("screen and (prefers-color-scheme: dark)").addEventListener("change", drawAll);
