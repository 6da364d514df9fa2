// What is in the room, drawn through any projection from metres to pixels: project([x, y, z]) gives [u, v].

const TIME_BANDS = 64;
const CONFIDENCE_LEVELS = 5;
const MOST_LABEL_CHARACTERS = 16;

/** Draws the truth and the tracks of the span that is shown, from at most so many rows of each. */
function drawPaths(pen, project, mostRows) {
  const rowCount = Math.max(0, ...shown.tracks.map(track => track.rowsIn(shown)).map(([first, end]) => end - first));
  // Thin lines keep a long track legible, and are drawn many times faster.
  const isDense = rowCount > 3000;
  for (const truth of truths) {
    if (truth.rests) {
      disc(pen, project(truth.point(0)), 11, palette.truth);
      continue;
    }
    Object.assign(pen, { strokeStyle: palette.truth, lineWidth: isDense ? 1 / devicePixelRatio : 7 });
    trace(truth, project, mostRows, row => row >> 8).forEach(path => pen.stroke(path));
  }

  pen.lineWidth = isDense && report.mode !== "Untracked" ? 1 / devicePixelRatio : isDense ? 2 : 3;
  for (const track of shown.tracks.filter(track => !track.rests)) {
    const shade = row => CONFIDENCE_LEVELS * Math.floor(TIME_BANDS * shareOfSpan(track.time[row]))
      + Math.round(clamp(track.confidence[row], 0, 1) * (CONFIDENCE_LEVELS - 1));
    for (const [key, path] of trace(track, project, mostRows, shade)) {
      pen.strokeStyle = palette.ofTime(Math.floor(key / CONFIDENCE_LEVELS) / TIME_BANDS);
      pen.globalAlpha = 0.15 + (0.85 * (key % CONFIDENCE_LEVELS)) / (CONFIDENCE_LEVELS - 1);
      pen.stroke(path);
    }
  }
  pen.globalAlpha = 1;
}

function shareOfSpan(seconds) {
  return (seconds - shown.from) / (shown.to - shown.from);
}

/** A path for each value of keyOf(row), so that one stroke draws many rows. A row without neighbours becomes a dot. */
function trace(series, project, mostRows, keyOf) {
  const paths = new Map(), [first, end] = series.rowsIn(shown), stride = Math.max(1, Math.ceil((end - first) / mostRows));
  let last = null;
  for (let row = first; row < end; row += stride) {
    const [u, v] = project(series.point(row)), key = keyOf(row), run = series.runs[row], isJoined = last?.run === run;
    if (isJoined && Math.abs(u - last.u) + Math.abs(v - last.v) < 1.5) continue;
    const path = paths.get(key) ?? paths.set(key, new Path2D()).get(key);
    if (!isJoined) path.moveTo(u - 0.1, v);
    else if (key !== last.key) path.moveTo(last.u, last.v);
    path.lineTo(u, v);
    last = { u, v, key, run };
  }
  return paths;
}

const placedMicrophones = report.microphones.filter(microphone => microphone.position);

/** Measured microphones are squares and estimated ones open diamonds. A name with no free place is left to the table. */
function drawMicrophones(pen, project, leftEdge) {
  const places = placedMicrophones.map(microphone => project(microphone.position));
  const taken = places.map(([u, v]) => ({ left: u - 4, right: u + 4, v, reach: 9 }));
  const overlap = (box, other) =>
    box.left < other.right + 2 && box.right > other.left - 2 && Math.abs(box.v - other.v) < other.reach;
  const width = pen.canvas.clientWidth;
  placedMicrophones.forEach(({ name, estimated }, index) => {
    const [u, v] = places[index], colour = estimated ? palette.caution : palette.ink;
    if (estimated) line(pen, colour, 1.5, [u - 5, v], [u, v - 5], [u + 5, v], [u, v + 5], [u - 5, v]);
    else Object.assign(pen, { fillStyle: colour }).fillRect(u - 3.5, v - 3.5, 7, 7);

    const letters = [...name];
    const text = letters.length > MOST_LABEL_CHARACTERS ? `${letters.slice(0, 7).join("")}…${letters.slice(-8).join("")}` : name;
    const size = pen.measureText(text).width;
    // The side towards the middle comes first, since microphones tend to be at the walls.
    const beside = u < width / 2 ? [u + 8, u - 8 - size] : [u - 8 - size, u + 8];
    const overAndUnder = [v - 12, v + 13].flatMap(level => [u - size / 2, u, u - size].map(left => [left, level]));
    const label = [...beside.map(left => [left, v]), ...overAndUnder]
      .map(([left, middle]) => ({ left, right: left + size, v: middle, reach: 12 }))
      .find(box => box.left > leftEdge && box.right < width && !taken.some(other => overlap(box, other)));
    if (label) {
      taken.push(label);
      Object.assign(pen, { strokeStyle: palette.card, lineWidth: 3, textAlign: "left" }).strokeText(text, label.left, label.v);
      write(pen, text, [label.left, label.v], "left", colour);
    }
  });
}

/** A fan or the like is a cross. */
function drawSteadySources(pen, project) {
  for (const [u, v] of report.steadySources.map(source => project(source.position))) {
    line(pen, palette.caution, 2, [u - 5, v - 5], [u + 5, v + 5]);
    line(pen, palette.caution, 2, [u - 5, v + 5], [u + 5, v - 5]);
  }
}

/** Marks where each source is now: the track with a disc, the truth with a ring. In 3D, a stem shows the height. */
function drawMarkers(pen, project, floor) {
  for (const truth of truths) {
    const row = truth.rowAt(shown.seconds);
    if (row >= 0) disc(pen, project(truth.point(row)), 11, null, palette.muted);
  }
  for (const track of shown.tracks) {
    const row = track.rowAt(shown.seconds);
    if (row < 0) continue;
    const point = track.point(row), place = project(point), isNumbered = tracks.length > 1;
    const colour = isNumbered || track.rests ? palette.ofSource(track.source) : palette.ofTime(shareOfSpan(shown.seconds));
    if (floor !== undefined) line(pen, colour, 1, place, project([point[0], point[1], floor]));
    disc(pen, place, isNumbered ? 8 : 6, colour, palette.ink);
    if (isNumbered) write(pen, track.source, [place[0], place[1] + 0.5], "center", palette.card);
  }
}
