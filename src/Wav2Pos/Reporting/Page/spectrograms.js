// One sound at each microphone, nearest first. Each is moved by the travel time, so a right position lines them all up.

class Spectrograms extends Plot {
  static LABEL_PIXELS = 112;

  draw(sound) {
    const picture = sound?.picture, left = Spectrograms.LABEL_PIXELS, width = this.width - left;
    if (!picture) return void this.begin(0);

    const rowPixels = clamp(Math.floor(460 / picture.channels.length), 44, 90), bottom = rowPixels * picture.channels.length;
    const pen = this.begin(bottom + 20), place = seconds => left + (width * (seconds + picture.lead)) / picture.seconds;
    for (const [row, { microphone, levels }] of picture.channels.entries()) {
      const { name, position } = report.microphones[microphone], misfit = sound.misfits[microphone], top = row * rowPixels;
      const range = Math.hypot(...position.map((value, axis) => value - sound.position[axis]));
      pen.drawImage(Spectrograms.image(levels), left, top, width, rowPixels - 2);
      write(pen, shortened(name), [0, top + rowPixels / 2 - 8], "left", misfit === null ? palette.muted : palette.ink);
      write(pen, `${length(range)}${misfit === null ? ", not used" : ""}`, [0, top + rowPixels / 2 + 6], "left");
      const foot = top + rowPixels - 3;
      if (misfit !== null) line(pen, palette.caution, 3, [place(misfit), foot - 6], [place(misfit), foot]);
    }

    line(pen, palette.sources[0], 1, [place(0), 0], [place(0), bottom]);
    const step = roundStep((1000 * picture.seconds * 70) / width);
    for (const { value, label } of ticks(-1000 * picture.lead, 1000 * (picture.seconds - picture.lead), step)) {
      if (place(value / 1000) < this.width - 22) write(pen, `${label} ms`, [place(value / 1000), bottom + 10]);
    }
  }

  /** Levels are bytes in Base64, by rows from the highest frequency down. The louder, the more ink. */
  static image(levels) {
    const [columns, rows] = report.pictureSize;
    const canvas = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
    const pen = canvas.getContext("2d"), pixels = pen.createImageData(columns, rows);
    [...atob(levels)].forEach((level, index) => (pixels.data[4 * index + 3] = level.charCodeAt(0)));
    pen.putImageData(pixels, 0, 0);
    Object.assign(pen, { globalCompositeOperation: "source-in", fillStyle: palette.ink }).fillRect(0, 0, columns, rows);
    return canvas;
  }
}
