// The page's words and numbers.

const centimetres = metres => `${fixed(100 * metres, 1)} cm`;
const coordinates = point => point.map((value, axis) => `${"xyz"[axis]} ${fixed(value, 2)}`).join(", ") + " m";

function writeSummary() {
  const { room, microphones, mode, score } = report, estimated = microphones.filter(microphone => microphone.estimated).length;
  const how = { Static: " at rest", Untracked: ", each frame alone", Live: ", tracked live" }[mode] ?? "";
  byId("summary").textContent = [
    duration < 60 ? `${fixed(duration, 1)} s` : clock(duration),
    counted(microphones.length, "microphone") + (estimated ? ` (${estimated} estimated)` : ""),
    room && `${room.max.map((high, axis) => Number((high - room.min[axis]).toFixed(2))).join(" × ")} m`,
    tracks.length ? counted(tracks.length, "source") + how : "no source was found",
    report.steadySources.length && counted(report.steadySources.length, "steady source"),
  ].filter(Boolean).join(" · ");

  const rowCount = tracks.reduce((count, track) => count + track.time.length, 0);
  const confidence = tracks.reduce((sum, track) => track.confidence.reduce((a, b) => a + b, sum), 0) / rowCount;
  const figures = [
    report.mode === "Static" && tracks.length === 1 && ["Position", coordinates(tracks[0].point(0))],
    score && ["Mean error", centimetres(score.mean)],
    score && ["Median error", centimetres(score.median)],
    score && ["Within 30 cm", `${fixed(100 * score.accuracy, 1)} %`],
    rowCount && ["Confidence", fixed(confidence, 2)],
  ].filter(Boolean);
  byId("figures").append(...figures.map(([name, value]) => element("div", element("dt", name), element("dd", value))));

  byId("warnings").hidden = report.warnings.length === 0;
  byId("warnings").firstChild.append(...report.warnings.map(warning => element("li", warning)));
  byId("legend-estimated").hidden = estimated === 0;
  byId("legend-steady").hidden = report.steadySources.length === 0;
  byId("legend-track").hidden = mode === "Static" || rowCount === 0;
  byId("legend-truth").hidden = truths.length === 0;
}

function writeMicrophones() {
  for (const { name, position, estimated, uncertainty } of report.microphones) {
    const estimate = uncertainty ? `estimated, ± ${centimetres(uncertainty)}` : "estimated";
    const origin = estimated ? estimate : position ? "given" : "unknown";
    const cells = [name, ...(position?.map(value => fixed(value, 3)) ?? ["", "", ""]), origin];
    byId("microphones").append(element("tr", ...cells.map(text => element("td", text))));
  }
}

/** The numbers at the instant that is shown. A screen reader gets them from the scrubber. */
function writeReadout() {
  const now = clock(shown.seconds, 1);
  const items = shown.tracks.map(track => {
    const row = track.rowAt(shown.seconds), key = element("i");
    key.style.background = palette.ofSource(track.source);
    const place = row < 0 ? "not located" : `${coordinates(track.point(row))} · confidence ${fixed(track.confidence[row], 2)}`;
    return element("li", key, tracks.length > 1 ? `${track.source}: ${place}` : place);
  });
  byId("clock").textContent = `${now} / ${clock(duration, 1)}`;
  byId("readout").replaceChildren(...items);
  byId("scrubber").value = shown.seconds;
  byId("scrubber").setAttribute("aria-valuetext", [now, ...items.map(item => item.textContent)].join("; "));
}
