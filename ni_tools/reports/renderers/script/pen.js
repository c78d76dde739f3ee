// Draws lines, symbols and words on the canvas.
class Pen {
  constructor(canvas, view) {
    this.context = canvas.getContext("2d");
    this.view = view;
    this.colours = view.data.colours;
  }

  clear() {
    this.context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    this.context.clearRect(0, 0, this.view.width, this.view.height);
  }

  trace(line) {
    this.context.moveTo(line[0], line[1]);
    for (let k = 2; k < line.length; k += 2) this.context.lineTo(line[k], line[k + 1]);
  }

  // An arc is drawn along its line, and a node as a ring.
  stroke(subjects, colour, thickness, dash = [], ring = 11) {
    const { context, view } = this;
    const lineCap = dash.length || thickness < 2 ? "butt" : "round";
    Object.assign(context, { strokeStyle: colour, lineWidth: thickness, lineCap, lineJoin: "round" });
    context.setLineDash(dash);
    // Short paths: the time to fill one grows faster than its length.
    for (let first = 0; first < subjects.length; first += 200) {
      context.beginPath();
      for (const i of subjects.slice(first, first + 200)) {
        if (i >= view.arcs) {
          const [x, y] = view.centre(i);
          context.moveTo(x + ring, y);
          context.arc(x, y, ring, 0, 2 * Math.PI);
        } else if (view.isSeen[i]) this.trace(view.lines[i]);
      }
      context.stroke();
    }
    context.setLineDash([]);
  }

  // The first ring is the outside, and the others are holes.
  area(rings, colour, isDashed) {
    const { context } = this;
    Object.assign(context, { strokeStyle: colour, fillStyle: `${colour}14`, lineWidth: 1.5 });
    // A dashed line is slow to draw in proportion to its length, on the screen or off it.
    context.setLineDash(isDashed && rings.every((ring) => lengthOf(ring) < 50000) ? [8, 3] : []);
    context.beginPath();
    for (const ring of rings) this.trace(ring);
    context.fill("evenodd");
    context.stroke();
    context.setLineDash([]);
  }

  // With no corners, it is a circle.
  symbol([x, y], corners, size, fill, edge, thickness = 1) {
    const { context } = this;
    if (!this.view.shows([x, y])) return;
    context.beginPath();
    if (corners) for (const [dx, dy] of corners) context.lineTo(x + size * dx, y + size * dy);
    else context.arc(x, y, size, 0, 2 * Math.PI);
    Object.assign(context, { fillStyle: fill, strokeStyle: edge, lineWidth: thickness });
    if (fill) context.closePath();
    if (fill) context.fill();
    if (edge) context.stroke();
  }

  widthOf(text, isBold) {
    this.context.font = `${isBold ? "bold " : ""}13px system-ui, sans-serif`;
    return this.context.measureText(text).width;
  }

  write(text, x, y, isBold) {
    this.widthOf(text, isBold);
    const look = { textAlign: "center", textBaseline: "middle", fillStyle: this.colours.cross, strokeStyle: "#fff", lineWidth: 3 };
    Object.assign(this.context, look);
    this.context.strokeText(text, x, y);
    this.context.fillText(text, x, y);
  }
}
