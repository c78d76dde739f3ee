// What part of the map is on the screen, and where each arc and node then lies.
const DEEPEST_ZOOM = 5000;

class View {
  constructor(data) {
    this.data = data;
    this.arcs = data.tails.length;
    this.nodes = data.points.length / 2;
    this.courses = Array.from({ length: this.arcs }, (_, i) => this.course(i));
    this.typicalLength = this.courses.map(lengthOf).sort((a, b) => a - b)[this.arcs >> 1] || 1;
    Object.assign(this, { x: 0, y: 0, scale: 1, wholeScale: 1, width: 0, height: 0, isAsOpened: true, lines: [], seen: [] });
  }

  place(node) {
    return this.data.points.slice(2 * node, 2 * node + 2);
  }

  course(i) {
    if (i >= this.arcs) return this.place(i - this.arcs);
    return this.data.shapes[i] ?? [...this.place(this.data.tails[i]), ...this.place(this.data.heads[i])];
  }

  onScreen(line) {
    return line.map((v, k) => (k % 2 ? (v - this.y) * this.scale + this.height / 2 : (v - this.x) * this.scale + this.width / 2));
  }

  shows(line) {
    return overlap(boxOf(line), [-20, -20, this.width + 20, this.height + 20]);
  }

  centre(i) {
    return i < this.arcs ? along(this.lines[i], 0.5) : this.onScreen(this.course(i));
  }

  // Widths and markers grow with the room between junctions.
  get room() {
    return clamp((this.typicalLength * this.scale) / 40, 0.3, 1);
  }

  // Arcs between the same nodes keep to their lanes, and a loop is a small circle.
  screenLine(i) {
    const line = this.onScreen(this.courses[i]);
    const lane = this.data.lanes[i];
    const isStraight = line.length === 4;
    const [dx, dy] = [line.at(-2) - line[0], line.at(-1) - line[1]];
    const length = Math.hypot(dx, dy);
    if (!length && isStraight) {
      const radius = 9 * this.room * (1 + lane);
      const turns = Array.from({ length: 13 }, (_, k) => (k * Math.PI) / 6);
      return turns.flatMap((turn) => [line[0] + radius * Math.sin(turn), line[1] + radius * (1 - Math.cos(turn))]);
    }
    if (!lane || !length) return line;
    const isBowed = this.data.detailed && isStraight && !this.data.streets[i];
    const aside = (lane * (isBowed ? 34 : 7 * this.room ** 2)) / length;
    if (!isBowed) return line.map((v, k) => v + (k % 2 ? dx : -dy) * aside);
    const steps = Array.from({ length: 11 }, (_, k) => [k / 10, (k * (10 - k)) / 25]);
    return steps.flatMap(([t, bow]) => [line[0] + dx * t - dy * aside * bow, line[1] + dy * t + dx * aside * bow]);
  }

  // Works the lines out again, if the view has moved.
  layOut() {
    const state = [this.x, this.y, this.scale, this.width, this.height].join();
    if (state === this.laidOutFor) return;
    this.laidOutFor = state;
    this.lines = this.courses.map((_, i) => this.screenLine(i));
    this.isSeen = this.lines.map((line) => this.shows(line));
    this.seen = [...this.lines.keys()].filter((i) => this.isSeen[i]);
  }

  resize(width, height) {
    const margin = Math.min(this.data.detailed ? 110 : 40, width / 7);
    const [across, down] = this.data.extent;
    Object.assign(this, { width, height });
    this.wholeScale = Math.max(1e-9, Math.min((width - margin) / (across || 1), (height - margin) / (down || 1)));
    if (this.isAsOpened) this.fit(this.data.focus);
  }

  // The default is the whole map.
  fit([left, top, across, down] = [0, 0, ...this.data.extent]) {
    const zoom = Math.max(1, Math.min(this.data.extent[0] / (across || 1), this.data.extent[1] / (down || 1)));
    const isAsOpened = across === this.data.focus[2] && down === this.data.focus[3];
    Object.assign(this, { x: left + across / 2, y: top + down / 2, scale: this.wholeScale * zoom, isAsOpened });
  }

  // Pans by so many pixels, and zooms by a factor about a point.
  move(dx, dy, factor = 1, x = this.width / 2, y = this.height / 2) {
    const scale = clamp(this.scale * factor, this.wholeScale / 2, this.wholeScale * DEEPEST_ZOOM);
    this.x += (x - this.width / 2) * (1 / this.scale - 1 / scale) - dx / scale;
    this.y += (y - this.height / 2) * (1 / this.scale - 1 / scale) - dy / scale;
    Object.assign(this, { scale, isAsOpened: false });
  }

  // One arc is shown with its surroundings, and several fill the view.
  frame(subjects) {
    const [left, top, right, bottom] = boxOf(subjects.flatMap((i) => this.course(i)));
    const isOne = subjects.length === 1;
    const [x, y] = isOne ? along(this.course(subjects[0]), 0.5) : [(left + right) / 2, (top + bottom) / 2];
    const span = Math.max((isOne ? 5 : 1.4) * Math.max(right - left, bottom - top), 12 * this.typicalLength);
    const scale = clamp(Math.min(this.width, this.height) / span, this.wholeScale, this.wholeScale * DEEPEST_ZOOM);
    Object.assign(this, { x, y, scale, isAsOpened: false });
  }
}
