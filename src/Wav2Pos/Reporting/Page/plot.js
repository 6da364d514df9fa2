// What all plots share: colours, canvases, ticks and dragging.

const palette = {
  read() {
    const style = getComputedStyle(document.body);
    const value = name => style.getPropertyValue(`--${name}`).trim();
    for (const name of ["card", "ink", "muted", "rule", "grid", "wall", "truth", "caution"]) this[name] = value(name);
    this.font = style.fontFamily;
    this.sources = value("sources").split(/,\s*/);
    this.stops = value("time").split(/,\s*/).map(hex => [1, 3, 5].map(at => parseInt(hex.slice(at, at + 2), 16)));
  },

  ofSource(source) {
    return this.sources[(source - 1) % this.sources.length];
  },

  /** The colour at a share, from 0 to 1, of the span that is shown. */
  ofTime(share) {
    const place = clamp(share, 0, 0.9999) * (this.stops.length - 1), stop = Math.floor(place);
    const mixed = this.stops[stop].map((level, channel) => level + (this.stops[stop + 1][channel] - level) * (place - stop));
    return `rgb(${mixed.map(Math.round)})`;
  },
};

/** Two canvases: a picture that seldom changes, and markers over it, so that playing costs the same for any length of track. */
class Plot {
  constructor(id) {
    this.element = byId(id);
    [this.picture, this.markers] = [0, 1].map(() => this.element.appendChild(document.createElement("canvas")).getContext("2d"));
  }

  get width() {
    return this.element.clientWidth;
  }

  /** Sets the height in CSS pixels, and returns the emptied picture. */
  begin(height) {
    this.element.style.height = `${Math.round(height)}px`;
    for (const pen of [this.picture, this.markers]) {
      pen.canvas.width = Math.round(this.width * devicePixelRatio);
      pen.canvas.height = Math.round(Math.round(height) * devicePixelRatio);
      pen.scale(devicePixelRatio, devicePixelRatio);
      Object.assign(pen, { font: `11px ${palette.font}`, textBaseline: "middle", lineCap: "round", lineJoin: "round" });
    }
    return this.picture;
  }

  beginMarkers() {
    this.markers.clearRect(0, 0, this.element.clientWidth, this.element.clientHeight);
    return this.markers;
  }

  /** Calls move(x, dx, dy) in CSS pixels on a press and while dragging. */
  onDrag(move) {
    let last = null;
    const follow = event => {
      move(event.clientX - this.element.getBoundingClientRect().left, event.clientX - last.clientX, event.clientY - last.clientY);
      last = event;
    };
    this.element.addEventListener("pointerdown", event => {
      this.element.setPointerCapture(event.pointerId);
      last = event;
      // A finger may be about to scroll the page.
      if (event.pointerType !== "touch") follow(event);
    });
    this.element.addEventListener("pointermove", event => last && follow(event));
    this.element.addEventListener("pointerup", event => last && follow(event));
    this.element.addEventListener("lostpointercapture", () => (last = null));
  }
}

/** The least of 1, 2, 5, 10, 20 and so on, or their fractions, that is not below a value. */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find(digit => digit * power >= least * 0.999);
}

/** The multiples of a step within a range, each with its label. */
function ticks(low, high, step) {
  const decimals = Math.max(0, Math.ceil(-Math.log10(step) - 1e-9)), first = Math.ceil(low / step - 1e-6);
  return Array.from({ length: Math.floor(high / step + 1e-6) - first + 1 }, (_, index) => (first + index) * step)
    .map(value => ({ value, label: fixed(value, decimals) }));
}

/** Room for a label of 11 px that holds any of these numbers. */
function labelWidth(values, decimals) {
  return 6.6 * Math.max(...values.map(value => value.toFixed(decimals).length));
}

function fixed(value, decimals) {
  return Number(value.toFixed(decimals)).toFixed(decimals).replace("-", "−");
}

/** Seconds as m:ss, or h:mm:ss where the recording lasts an hour. */
function clock(seconds, decimals = 0) {
  const rounded = Number(seconds.toFixed(decimals)), two = value => String(Math.floor(value)).padStart(2, "0");
  const minutes = duration >= 3600 ? `${Math.floor(rounded / 3600)}:${two((rounded / 60) % 60)}` : Math.floor(rounded / 60);
  return `${minutes}:${(rounded % 60).toFixed(decimals).padStart(decimals ? decimals + 3 : 2, "0")}`;
}

function line(pen, colour, width, ...points) {
  pen.beginPath();
  points.forEach(point => pen.lineTo(...point));
  Object.assign(pen, { strokeStyle: colour, lineWidth: width }).stroke();
}

function disc(pen, [u, v], radius, fill, outline) {
  pen.beginPath();
  pen.arc(u, v, radius, 0, 2 * Math.PI);
  if (fill) Object.assign(pen, { fillStyle: fill }).fill();
  if (outline) Object.assign(pen, { strokeStyle: outline, lineWidth: 1.5 }).stroke();
}

function write(pen, text, [u, v], align = "center", colour = palette.muted) {
  Object.assign(pen, { fillStyle: colour, textAlign: align }).fillText(text, u, v);
}
