// The report of separate sounds: its words, its list, and which sound is chosen. The data is as EventReport.cs writes it.

const { sounds } = report;
const duration = sounds.at(-1)?.time ?? 0, span = Math.max(duration - (sounds[0]?.time ?? 0), 0.001);
const map = new SoundMap("map"), spectrograms = new Spectrograms("spectrograms");
let chosen = Math.max(0, sounds.findIndex(sound => sound.picture));

/** A night has too many sounds for one list, so it shows this many each way from the chosen one. */
const LISTED = 100;

const length = metres => (metres < 1 ? `${fixed(100 * metres, 1)} cm` : `${fixed(metres, metres < 100 ? 1 : 0)} m`);
const when = seconds => (seconds < 0 ? `${fixed(seconds, 3)} s` : clock(seconds, 3));

function writeSummary() {
  const median = values => values.sort((a, b) => a - b)[values.length >> 1];
  byId("summary").textContent = [
    counted(report.microphones.length, "microphone"),
    sounds.length ? `${counted(report.count, "sound")} located` : "no sound was located",
    report.dropped && `dropped: ${report.dropped}`,
  ].filter(Boolean).join(" · ");
  if (sounds.length) {
    const uncertainty = length(median(sounds.map(sound => sound.uncertainty)));
    byId("figures").append(element("div", element("dt", "Median uncertainty"), element("dd", uncertainty)));
  }
  byId("warnings").hidden = report.warnings.length === 0;
  byId("warnings").firstChild.append(...report.warnings.map(warning => element("li", warning)));
  byId("chosen").hidden = byId("list").parentNode.hidden = sounds.length === 0;
}

const usedCount = sound => sound.misfits.filter(misfit => misfit !== null).length;

function writeList() {
  const first = Math.max(0, chosen - LISTED);
  const rows = sounds.slice(first, chosen + LISTED + 1).map((sound, index) => {
    const decimals = sound.uncertainty < 1 ? 3 : 1, metres = value => fixed(value, decimals);
    const cells = [
      when(sound.time), ...sound.position.map(metres), metres(sound.uncertainty),
      usedCount(sound), metres(sound.residual), sound.label,
    ];
    const row = element("tr", ...cells.map(text => element("td", text)));
    row.addEventListener("click", () => choose(first + index));
    return row;
  });
  byId("sounds").replaceChildren(...rows);
  const current = rows[chosen - first];
  current.setAttribute("aria-current", "true");
  byId("list").scrollTop = current.offsetTop - byId("list").clientHeight / 2;
}

function choose(index) {
  chosen = clamp(index, 0, sounds.length - 1);
  const sound = sounds[chosen];
  map.mark(sound);
  if (!sound) return;

  spectrograms.draw(sound);
  writeList();
  byId("previous").disabled = chosen === 0;
  byId("next").disabled = chosen === sounds.length - 1;
  byId("description").textContent = [
    when(sound.time), sound.label, `within ${length(sound.uncertainty)}`, counted(usedCount(sound), "microphone"),
  ].filter(Boolean).join(" · ");
  byId("guide").textContent = sound.picture
    ? `Each row shows ${sound.picture.band.map(hertz => fixed(hertz / 1000, 1)).join(" to ")} kHz. If the position is right, `
      + "the same sound lines up in every row. A tick shows the arrival that was measured."
    : `To keep this page small, only one sound in ${report.pictureStep} has spectrograms. Report a shorter time to see them all.`;
}

function draw() {
  palette.read();
  map.draw();
  choose(chosen);
}

writeSummary();
draw();
addEventListener("resize", draw);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
byId("map").addEventListener("click", click => choose(map.nearest(click)));
byId("previous").addEventListener("click", () => choose(chosen - 1));
byId("next").addEventListener("click", () => choose(chosen + 1));
addEventListener("keydown", ({ key, altKey }) => {
  if (!altKey && (key === "ArrowLeft" || key === "ArrowRight")) choose(chosen + (key === "ArrowLeft" ? -1 : 1));
});
