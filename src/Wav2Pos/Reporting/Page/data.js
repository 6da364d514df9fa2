// The report's data, as PageData.cs writes it. Units are metres and seconds, and a point is [x, y, z].

/** One source's track or truth, as a column per quantity. An error is negative while the true source is silent. */
class Series {
  /** Rows further apart in time or space than this are not joined by a line. */
  static GAP_SECONDS = 0.15;
  static JUMP_METRES = 0.6;

  constructor({ source, ...columns }, { rests, joined }) {
    Object.assign(this, { source, rests });
    for (const [name, steps] of Object.entries(columns)) {
      let thousandths = 0;
      this[name] = Float64Array.from(steps, step => (thousandths += step) / 1000);
    }

    // Rows of the same run are joined.
    let run = 0;
    this.runs = Uint32Array.from(this.time, (_, row) => (row > 0 && joined(this, row) ? run : ++run));
  }

  static track(columns) {
    const joined = ({ time, x, y, z }, row) => report.mode !== "Untracked"
      && time[row] - time[row - 1] < Series.GAP_SECONDS
      && Math.hypot(x[row] - x[row - 1], y[row] - y[row - 1], z[row] - z[row - 1]) < Series.JUMP_METRES;
    return new Series(columns, { rests: report.mode === "Static", joined });
  }

  static truth(columns) {
    // A truth may have a row every few seconds, so only a gap well above its usual step breaks the line.
    const usualStep = columns.time.slice(1, 1000).sort((a, b) => a - b).at(Math.min(columns.time.length, 1000) / 2 - 1) / 1000;
    const joined = ({ time }, row) => time[row] - time[row - 1] < Math.max(Series.GAP_SECONDS, 3 * usualStep);
    return new Series(columns, { rests: report.truthRests, joined });
  }

  point(row) {
    return [this.x[row], this.y[row], this.z[row]];
  }

  /** The number of rows before a time. */
  countBefore(seconds) {
    let low = 0, high = this.time.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.time[middle] < seconds) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The first row of a span of time, and the one after its last. */
  rowsIn({ from, to }) {
    return [this.countBefore(from), this.countBefore(to + 1e-3)];
  }

  /** The row that stands for an instant, or -1. */
  rowAt(seconds) {
    const after = Math.min(this.countBefore(seconds), this.time.length - 1), before = Math.max(0, after - 1);
    const row = seconds - this.time[before] < this.time[after] - seconds ? before : after;
    return this.rests || Math.abs(this.time[row] - seconds) <= Series.GAP_SECONDS ? row : -1;
  }
}

const tracks = report.tracks.map(Series.track);
const truths = report.truths.map(Series.truth);
const duration = Math.max(report.seconds, 0.001);

/** What is being looked at: the instant, the span of time, and the tracks. */
const shown = { seconds: 0, from: 0, to: duration, tracks };
