// The microphones and the sounds from above, at one scale along both axes.

class SoundMap extends Plot {
  /** The view holds the microphones, the room and every sound that is placed to within the array's size. */
  draw() {
    const spots = report.microphones.map(microphone => microphone.position).filter(Boolean);
    const range = (points, axis) =>
      points.reduce(([low, high], at) => [Math.min(low, at[axis]), Math.max(high, at[axis])], [1e99, -1e99]);
    const size = Math.max(...[0, 1].map(axis => range(spots, axis)).map(([low, high]) => high - low), 1);
    const corners = report.room ? [report.room.min, report.room.max] : [];
    const isSure = sound => sound.uncertainty < size;
    const points = [...spots, ...corners, ...sounds.filter(isSure).map(sound => sound.position)];
    const [[west, east], [south, north]] = [range(points, 0), range(points, 1)];

    const height = clamp(0.8 * this.width, 280, 560);
    const left = labelWidth([south, north], size < 20 ? 1 : 0) + 14, bottom = height - 20;
    this.frame = { left, bottom, right: this.width };
    this.scale =
      0.82 * Math.min((this.width - left) / Math.max(east - west, 0.2 * size), bottom / Math.max(north - south, 0.2 * size));
    this.middle = [(west + east) / 2, (south + north) / 2];

    const pen = this.begin(height);
    this.drawGrid(pen);
    if (report.room) {
      const [[u0, v0], [u1, v1]] = corners.map(corner => this.place(corner));
      line(pen, palette.wall, 1.5, [u0, v0], [u1, v0], [u1, v1], [u0, v1], [u0, v0]);
    }
    for (const sound of sounds) {
      pen.globalAlpha = clamp(0.1 * size / sound.uncertainty, 0.25, 0.9);
      disc(pen, this.inView(sound.position), sounds.length > 500 ? 2 : 4, palette.ofTime((sound.time - sounds[0].time) / span));
    }
  }

  drawGrid(pen) {
    const { left, bottom, right } = this.frame, half = [(right - left) / 2 / this.scale, bottom / 2 / this.scale];
    const step = roundStep((labelWidth(this.middle, 1) + 36) / this.scale);
    const marks = axis => ticks(this.middle[axis] - half[axis], this.middle[axis] + half[axis], step);
    for (const { value, label } of marks(0)) {
      const [u] = this.place([value, 0]);
      line(pen, palette.grid, 1, [u, 0], [u, bottom]);
      if (u + pen.measureText(label).width / 2 < right) write(pen, label, [u, bottom + 11]);
    }
    for (const { value, label } of marks(1)) {
      const [, v] = this.place([0, value]);
      line(pen, palette.grid, 1, [left, v], [right, v]);
      if (v > 6) write(pen, label, [left - 5, v], "right");
    }
  }

  /** Draws the microphones, and the chosen sound with its radius and a ray to each microphone that was used. */
  mark(sound) {
    const pen = this.beginMarkers(), { left, bottom, right } = this.frame;
    pen.save();
    pen.beginPath();
    pen.rect(left, 0, right - left, bottom);
    pen.clip();
    for (const [index, { name, position }] of report.microphones.entries()) {
      if (!position) continue;
      const [u, v] = this.place(position), isUsed = sound?.misfits[index] !== null;
      if (sound && isUsed) line(pen, palette.wall, 0.75, [u, v], this.place(sound.position));
      Object.assign(pen, { fillStyle: isUsed ? palette.ink : palette.card, strokeStyle: palette.ink, lineWidth: 1.5 });
      pen.fillRect(u - 3.5, v - 3.5, 7, 7);
      pen.strokeRect(u - 3.5, v - 3.5, 7, 7);
      write(pen, shortened(name), [u, v - 12]);
    }
    if (sound) {
      disc(pen, this.place(sound.position), Math.min(sound.uncertainty * this.scale, 1e4), null, palette.ink);
      disc(pen, this.inView(sound.position), 5, palette.caution, palette.card);
    }
    pen.restore();
  }

  place([x, y]) {
    const { left, bottom, right } = this.frame;
    return [(left + right) / 2 + (x - this.middle[0]) * this.scale, bottom / 2 - (y - this.middle[1]) * this.scale];
  }

  /** A sound beyond the view is drawn at its edge. */
  inView(position) {
    const [u, v] = this.place(position);
    return [clamp(u, this.frame.left + 5, this.frame.right - 5), clamp(v, 5, this.frame.bottom - 5)];
  }

  /** The number of the sound that is drawn nearest to a click. */
  nearest({ offsetX, offsetY }) {
    const distances = sounds.map(sound => this.inView(sound.position)).map(([u, v]) => Math.hypot(u - offsetX, v - offsetY));
    return distances.reduce((best, distance, index) => (distance < distances[best] ? index : best), 0);
  }
}

/** Names that are paths differ at their ends. */
function shortened(name) {
  return name.length > 16 ? `…${name.slice(-15)}` : name;
}
