// x, y, z, confidence and error, one above the other against the same axis of time.

class TimeCharts extends Plot {
  static GAP = 22;
  static AXIS_HEIGHT = 22;
  static STEPS_SECONDS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200];

  constructor(id, seek) {
    super(id);
    this.onDrag(u => seek(shown.from + clamp((u - this.left) / (this.right - this.left), 0, 1) * (shown.to - shown.from)));
  }

  across(seconds) {
    return this.left + shareOfSpan(seconds) * (this.right - this.left);
  }

  /** Each chart's name, range of values and curves. */
  describe() {
    const ofTracks = column =>
      shown.tracks.map(series => ({ series, column, colour: palette.ofSource(series.source), width: 1.5 }));
    const charts = ["x", "y", "z"].map((column, axis) => {
      const curves = [...truths.map(series => ({ series, column, colour: palette.truth, width: 5 })), ...ofTracks(column)];
      const [low, high] = this.range(curves, stage.min[axis], stage.max[axis]), margin = Math.max(0, 0.5 - (high - low)) / 2;
      return { name: `${column} (m)`, curves, low: low - margin, high: high + margin };
    });
    charts.push({ name: "confidence", curves: ofTracks("confidence"), low: 0, high: 1 });
    if (report.score) {
      const rests = report.truthRests && report.mode === "Static";
      const curves = truths.map(series => ({ series, column: "error", colour: palette.caution, width: 1.25, least: 0, rests }));
      charts.push({ name: "error (m)", curves, low: 0, high: Math.max(0.1, this.range(curves, 0, Infinity, 0)[1]) });
    }
    return charts;
  }

  /** The least and the greatest value in the span that is shown, within limits. */
  range(curves, least, most, highIfEmpty = most) {
    let low = Infinity, high = -Infinity;
    for (const { series, column, rests = series.rests } of curves) {
      for (const value of series[column].subarray(...(rests ? [0, 1] : series.rowsIn(shown)))) {
        low = Math.min(low, value);
        high = Math.max(high, value);
      }
    }
    return low > high ? [least, highIfEmpty] : [clamp(low, least, most), clamp(high, least, most)];
  }

  draw(height) {
    const { GAP, AXIS_HEIGHT, STEPS_SECONDS } = TimeCharts, charts = this.describe();
    this.left = 10 + labelWidth([...stage.min, ...stage.max], 2);
    this.right = this.width - (duration >= 3600 ? 28 : 22);
    this.bottom = height - AXIS_HEIGHT;
    const pen = this.begin(height), pitch = this.bottom / charts.length;
    const least = ((shown.to - shown.from) * 60) / (this.right - this.left);
    const step = STEPS_SECONDS.find(seconds => seconds >= least) ?? STEPS_SECONDS.at(-1);
    const times = ticks(shown.from, shown.to, step);
    times.forEach(({ value }) => write(pen, clock(value, step < 1 ? 1 : 0), [this.across(value), this.bottom + 14]));

    charts.forEach(({ name, curves, low, high }, index) => {
      const top = index * pitch + GAP, base = (index + 1) * pitch;
      const up = value => base - ((value - low) / (high - low)) * (base - top);
      write(pen, name, [this.left + 5, top - 9], "left", palette.ink);
      times.forEach(({ value }) => line(pen, palette.grid, 1, [this.across(value), top], [this.across(value), base]));
      // Two labels are the fewest that give a scale.
      const marks = [1.5, 3, 5].map(parts => ticks(low, high, roundStep((high - low) / parts))).find(found => found.length > 1);
      for (const { value, label } of marks) {
        line(pen, palette.rule, 1, [this.left, up(value)], [this.right, up(value)]);
        write(pen, label, [this.left - 6, up(value)], "right");
      }
      pen.save();
      pen.beginPath();
      pen.rect(this.left, top - 3, this.right - this.left, base - top + 6);
      pen.clip();
      curves.forEach(curve => this.drawCurve(pen, curve, up));
      pen.restore();
    });
  }

  /** Values below "least" are gaps. */
  drawCurve(pen, { series, column, colour, width, least = -Infinity, rests = series.rests }, up) {
    const values = series[column], [first, end] = series.rowsIn(shown);
    if (rests) {
      line(pen, colour, width, [this.left, up(values[0])], [this.right, up(values[0])]);
    } else if (end - first > 4 * (this.right - this.left)) {
      // With many rows to a pixel, a bar from the least to the greatest keeps every spike.
      pen.fillStyle = colour;
      pen.globalAlpha = shown.tracks.length > 1 ? 0.6 : 1;
      for (let row = first; row < end;) {
        const u = Math.floor(this.across(series.time[row]));
        let low = Infinity, high = -Infinity;
        for (; row < end && this.across(series.time[row]) < u + 1; row++) {
          if (values[row] >= least) [low, high] = [Math.min(low, values[row]), Math.max(high, values[row])];
        }
        if (low <= high) pen.fillRect(u, up(high) - width / 2, 1, up(low) - up(high) + width);
      }
    } else {
      pen.beginPath();
      for (let row = first; row < end; row++) {
        if (values[row] < least) continue;
        const u = this.across(series.time[row]), v = up(values[row]);
        if (row === first || series.runs[row] !== series.runs[row - 1] || values[row - 1] < least) pen.moveTo(u - 0.5, v);
        pen.lineTo(u, v);
      }
      Object.assign(pen, { strokeStyle: colour, lineWidth: width }).stroke();
    }
  }

  mark() {
    const u = this.across(shown.seconds);
    line(this.beginMarkers(), palette.ink, 1, [u, TimeCharts.GAP - 3], [u, this.bottom + 3]);
  }
}
