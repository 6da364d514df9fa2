// The room from above, from the side and in 3D. All are parallel projections, with one scale for every axis.

/** The box that the views cover: the room if it is known, else the data with a margin. A flat box gets some thickness. */
const stage = (() => {
  const { min, max } = report.extent, longest = Math.max(1, ...max.map((high, axis) => high - min[axis]));
  const margins = min.map((low, axis) => Math.max(report.room ? 0 : 0.06 * longest, (0.1 * longest - (max[axis] - low)) / 2));
  const box = { min: min.map((low, axis) => low - margins[axis]), max: max.map((high, axis) => high + margins[axis]) };
  return { ...box, size: box.max.map((high, axis) => high - box.min[axis]) };
})();

/** The plan or the elevation: x across, and another axis up. */
class FlatView extends Plot {
  static PADDING = { top: 12, right: 14, bottom: 26 };

  constructor(id, axis) {
    super(id);
    this.axis = axis;
  }

  static get leftPadding() {
    return 14 + labelWidth([...stage.min.slice(1), ...stage.max.slice(1)], 1);
  }

  /** The most pixels per metre at which plan and elevation together fit a space. */
  static scaleFor(width, height) {
    const { top, right, bottom } = FlatView.PADDING;
    const across = width - FlatView.leftPadding - right, up = height - 2 * (top + bottom);
    return Math.min(across / stage.size[0], up / (stage.size[1] + stage.size[2]));
  }

  draw(scale) {
    const { axis } = this, { top, right, bottom } = FlatView.PADDING, base = top + scale * stage.size[axis];
    const left = (FlatView.leftPadding + this.width - right - scale * stage.size[0]) / 2, end = left + scale * stage.size[0];
    const across = x => left + scale * (x - stage.min[0]), up = value => base - scale * (value - stage.min[axis]);
    this.project = point => [across(point[0]), up(point[axis])];

    const pen = this.begin(base + bottom), step = roundStep(Math.min(48, Math.max(22, scale * stage.size[2])) / scale);
    const labelEvery = Math.ceil((16 + labelWidth([stage.min[0], stage.max[0]], step < 1 ? 1 : 0)) / (step * scale));
    ticks(stage.min[0], stage.max[0], step).forEach(({ value, label }, index) => {
      line(pen, palette.grid, 1, [across(value), top], [across(value), base]);
      if (index % labelEvery === 0) write(pen, label, [across(value), base + 14]);
    });
    for (const { value, label } of ticks(stage.min[axis], stage.max[axis], step)) {
      line(pen, palette.grid, 1, [left, up(value)], [end, up(value)]);
      write(pen, label, [left - 8, up(value)], "right");
    }
    if (report.room) {
      const [[u0, v0], [u1, v1]] = [report.room.min, report.room.max].map(this.project);
      line(pen, palette.wall, 1.5, [u0, v0], [u1, v0], [u1, v1], [u0, v1], [u0, v0]);
    }
    drawPaths(pen, this.project, Infinity);
    drawSteadySources(pen, this.project);
    drawMicrophones(pen, this.project, left - 4);
  }

  mark() {
    drawMarkers(this.beginMarkers(), this.project);
  }
}

class OrbitView extends Plot {
  static ROWS_WHILE_TURNING = 3000;
  static RADIANS_PER_PIXEL = 0.008;

  yaw = -0.5;
  pitch = 0.45;

  constructor(id) {
    super(id);
    this.onDrag((_, right, down) => this.turn(right, down));
    this.element.addEventListener("keydown", event => {
      const pixels = { ArrowLeft: [-15, 0], ArrowRight: [15, 0], ArrowUp: [0, -15], ArrowDown: [0, 15] }[event.key];
      if (pixels && !event.altKey) {
        event.preventDefault();
        this.turn(...pixels);
      }
    });
  }

  /** Follows the hand with a sketch, and fills in the rest when it stops. */
  turn(right, down) {
    this.yaw += right * OrbitView.RADIANS_PER_PIXEL;
    this.pitch = clamp(this.pitch + down * OrbitView.RADIANS_PER_PIXEL, 0, Math.PI / 2);
    this.draw(this.element.clientHeight, OrbitView.ROWS_WHILE_TURNING);
    this.mark();
    clearTimeout(this.settling);
    this.settling = setTimeout(() => {
      this.draw(this.element.clientHeight);
      this.mark();
    }, 250);
  }

  draw(height, mostRows = Infinity) {
    const { min, max, size } = stage, width = this.width;
    const [cos, sin, level, tilt] = [Math.cos(this.yaw), Math.sin(this.yaw), Math.cos(this.pitch), Math.sin(this.pitch)];
    // Fitting the floor's diagonal keeps the size steady while the room turns.
    const diagonal = Math.hypot(size[0], size[1]);
    const scale = Math.min((width - 24) / diagonal, (height - 16) / (diagonal * tilt + size[2] * level));
    const centre = min.map((low, axis) => low + size[axis] / 2);
    const project = (this.project = point => {
      const x = point[0] - centre[0], y = point[1] - centre[1], z = point[2] - centre[2];
      return [width / 2 + scale * (x * cos - y * sin), height / 2 - scale * ((x * sin + y * cos) * tilt + z * level)];
    });

    const pen = this.begin(height), step = roundStep(24 / scale), floor = min[2];
    const edge = (colour, ...points) => line(pen, colour, 1, ...points.map(project));
    ticks(min[0], max[0], step).forEach(({ value }) => edge(palette.grid, [value, min[1], floor], [value, max[1], floor]));
    ticks(min[1], max[1], step).forEach(({ value }) => edge(palette.grid, [min[0], value, floor], [max[0], value, floor]));
    const { min: low, max: high } = report.room ?? stage;
    const corners = [[low[0], low[1]], [high[0], low[1]], [high[0], high[1]], [low[0], high[1]], [low[0], low[1]]];
    if (report.room) {
      corners.forEach(corner => edge(palette.rule, [...corner, low[2]], [...corner, high[2]]));
      edge(palette.rule, ...corners.map(corner => [...corner, high[2]]));
    }
    edge(report.room ? palette.wall : palette.rule, ...corners.map(corner => [...corner, low[2]]));
    placedMicrophones.forEach(({ position }) => edge(palette.truth, position, [position[0], position[1], floor]));

    const origin = project(centre), pivot = [30, height - 30];
    ["x", "y", "z"].forEach((name, axis) => {
      const tip = project(centre.map((value, other) => value + (other === axis ? 1 / scale : 0)));
      const out = pixels => pivot.map((start, along) => start + pixels * (tip[along] - origin[along]));
      line(pen, palette.muted, 1, pivot, out(17));
      write(pen, name, out(25));
    });
    drawPaths(pen, project, mostRows);
    drawSteadySources(pen, project);
    drawMicrophones(pen, project, 0);
  }

  mark() {
    drawMarkers(this.beginMarkers(), this.project, stage.min[2]);
  }
}
