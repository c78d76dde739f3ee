// The map that pans and zooms. map_data.py writes its data: arcs are numbered first, and nodes after them.
const HIGHLIGHT = "#ffe066";

class LiveMap {
  constructor(form, number) {
    const data = JSON.parse(form.querySelector("script").textContent);
    const [canvas, tip, reading, caption] = ["canvas", ".tip", ".clock", "output"].map((name) => form.querySelector(name));
    Object.assign(this, { form, data, canvas, tip, reading, caption, found: [], called: new Map(), street: null, explained: -1, isPending: false });
    this.twoWay = new Set(data.twoWay);
    this.hasStreets = Object.keys(data.streets).length > 0;
    this.view = new View(data);
    this.pen = new Pen(canvas, this.view);
    this.clock = new Clock(form, data, () => this.update());
    listenToGestures(this);
    listenToSearch(this, number);
    listenToRows(this);
    form.addEventListener("input", () => this.update());
    // A browser may put the controls back as they were, with no event.
    addEventListener("pageshow", () => setTimeout(() => this.update()));
    form.hidden = false;
    this.resize();
    this.update();
    new ResizeObserver(() => this.resize()).observe(canvas);
  }

  draw() {
    const { view, clock, form } = this;
    this.isPending = false;
    view.layOut();
    this.pen.clear();
    this.pen.stroke(this.found, HIGHLIGHT, this.found.length > 1 ? 12 : 26, [], this.found.length > 1 ? 1 : 11);
    for (const layer of [drawAreas, drawRoads, drawFlows, drawArrows, drawNodes, drawMarks, drawLabels]) layer(this);
    if (this.data.metres) drawScale(this);
    form.dataset.view = [view.x, view.y, view.scale / view.wholeScale].join(" ");
    form.classList.toggle("as-opened", view.isAsOpened && clock.moment === null && clock.side === 1 && !this.found.length);
    if (this.explained >= 0) showTip(this, this.explained, ...view.centre(this.explained));
    else if (this.street) placeTip(this, streetLines(this, this.street), 0, 24);
  }

  redraw() {
    if (!this.isPending) requestAnimationFrame(() => this.draw());
    this.isPending = true;
  }

  // After a change of the controls.
  update() {
    const { clock } = this;
    this.caption.textContent = clock.caption;
    this.reading.hidden = clock.moment === null;
    if (clock.moment !== null) this.reading.textContent = clock.reading;
    this.redraw();
  }

  // On paper the canvas keeps the picture that it has.
  resize() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const isSame = width === this.view.width && height === this.view.height;
    if (this.view.width && (isSame || !width || matchMedia("print").matches)) return;
    Object.assign(this.canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    this.view.resize(width, height);
    this.draw();
  }

  move(...how) {
    this.view.move(...how);
    this.afterMoving();
  }

  fit() {
    this.view.fit();
    this.found = [];
    this.afterMoving();
  }

  // Brings these arcs and nodes into view, and highlights them. If they have a name, it gives their figures.
  point(subjects, name) {
    this.found = subjects;
    if (subjects.length) this.view.frame(subjects);
    this.afterMoving(subjects.length === 1 ? subjects[0] : -1);
    if (name && subjects.length > 1) this.street = { name, subjects };
  }

  afterMoving(explained = -1) {
    Object.assign(this, { explained, street: null });
    showTip(this, -1);
    this.redraw();
  }
}

document.querySelectorAll("form.live").forEach((form, number) => new LiveMap(form, number));
unfoldForPrint();
