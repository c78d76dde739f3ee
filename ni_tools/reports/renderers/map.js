// The map that pans and zooms. live_map.py writes its data: arcs are numbered first, and nodes after them.
function liveMap(form) {
  const data = JSON.parse(form.querySelector("script").textContent);
  const [canvas, tip, output] = ["canvas", ".tip", "output"].map((name) => form.querySelector(name));
  const [slider, allPeriods] = form.querySelectorAll(".slider input");
  const pen = canvas.getContext("2d");
  const { colours, points, tails, heads } = data;
  const arcs = tails.length, nodes = points.length / 2;
  const [twoWay, cut, sources, sinks] = [data.twoWay, data.cut, data.sources, data.sinks].map((list) => new Set(list));
  const amounts = (data.flows ?? []).map((side) =>
    Object.entries(side).filter(([i]) => i < arcs).map(([i, text]) => [Number(i), Number(text.replaceAll(",", ""))]));
  const most = amounts.flat().reduce((top, [, amount]) => Math.max(top, amount), 0);
  const view = { x: 0, y: 0, scale: 1, fitted: true };
  let width = 0, height = 0, whole = 1, hovered = -1, found = -1, pending = false, lines = [];

  const place = (node) => [points[2 * node], points[2 * node + 1]];
  const course = (i) => (i < arcs ? data.shapes[i] ?? [...place(tails[i]), ...place(heads[i])] : place(i - arcs));
  const courses = Array.from({ length: arcs }, (_, i) => course(i));
  const onScreen = (flat) => flat.map((v, k) => (k % 2 ? (v - view.y) * view.scale + height / 2 : (v - view.x) * view.scale + width / 2));
  const lengthOf = (line) => line.reduce((sum, v, k) => (k % 2 || !k ? sum : sum + Math.hypot(v - line[k - 2], line[k + 1] - line[k - 1])), 0);
  const typical = courses.map(lengthOf).sort((a, b) => a - b)[arcs >> 1] || 1;
  // Widths and markers grow with the room between junctions.
  const room = () => Math.min(1, Math.max(0.3, (typical * view.scale) / 40));

  function screenLine(i) {
    const line = onScreen(courses[i]), last = line.length - 2, lane = data.lanes[i];
    const dx = line[last] - line[0], dy = line[last + 1] - line[1], length = Math.hypot(dx, dy);
    if (!length && last === 2) {
      const radius = 9 * room() * (1 + lane), turns = Array.from({ length: 13 }, (_, k) => (k * Math.PI) / 6);
      return turns.flatMap((turn) => [line[0] + radius * Math.sin(turn), line[1] + radius * (1 - Math.cos(turn))]);
    }
    if (!lane || !length) return line;
    const bowed = data.detailed && last === 2, aside = (lane * (bowed ? 34 : 7 * room() ** 2)) / length;
    if (!bowed) return line.map((v, k) => v + (k % 2 ? dx : -dy) * aside);
    return Array.from({ length: 11 }, (_, k) => [k / 10, (k * (10 - k)) / 25]).flatMap(([t, bow]) =>
      [line[0] + dx * t - dy * aside * bow, line[1] + dy * t + dx * aside * bow]);
  }

  function along(line, share) {
    let left = share * lengthOf(line);
    for (let k = 2; k < line.length; k += 2) {
      const dx = line[k] - line[k - 2], dy = line[k + 1] - line[k - 1], step = Math.hypot(dx, dy);
      if (step && left <= step) return [line[k - 2] + (dx * left) / step, line[k - 1] + (dy * left) / step, Math.atan2(dy, dx)];
      left -= step;
    }
    return [line[0], line[1], 0];
  }

  const centre = (i) => (i < arcs ? along(lines[i], 0.5) : onScreen(place(i - arcs)));
  const visible = (line) => [[0, width], [1, height]].every(([axis, size]) =>
    line.some((v, k) => k % 2 === axis && v > -20) && line.some((v, k) => k % 2 === axis && v < size + 20));

  function stroke(subjects, colour, thickness, dash = []) {
    Object.assign(pen, { strokeStyle: colour, lineWidth: thickness, lineCap: dash.length || thickness < 2 ? "butt" : "round", lineJoin: "round" });
    pen.setLineDash(dash);
    // Short paths: the time to fill one grows faster than its length.
    for (let first = 0; first < subjects.length; first += 200) {
      pen.beginPath();
      for (const i of subjects.slice(first, first + 200)) {
        const line = i < arcs ? lines[i] : centre(i);
        pen.moveTo(line[0] + (i < arcs ? 0 : 11), line[1]);
        if (i >= arcs) pen.arc(line[0], line[1], 11, 0, 2 * Math.PI);
        for (let k = 2; k < line.length; k += 2) pen.lineTo(line[k], line[k + 1]);
      }
      pen.stroke();
    }
    pen.setLineDash([]);
  }

  function symbol([x, y], corners, size, fill, edge, thickness = 1) {
    if (!visible([x, y])) return;
    pen.beginPath();
    if (corners) for (const [dx, dy] of corners) pen.lineTo(x + size * dx, y + size * dy);
    else pen.arc(x, y, size, 0, 2 * Math.PI);
    Object.assign(pen, { fillStyle: fill, strokeStyle: edge, lineWidth: thickness });
    if (fill) pen.closePath(), pen.fill();
    if (edge) pen.stroke();
  }

  function write(text, x, y, bold) {
    Object.assign(pen, { font: `${bold ? "bold " : ""}13px system-ui, sans-serif`, textAlign: "center", fillStyle: colours.cross, strokeStyle: "#fff", lineWidth: 3 });
    const shown = text.length > 28 ? `${text.slice(0, 27)}…` : text;
    pen.strokeText(shown, x, y);
    pen.fillText(shown, x, y);
  }

  const holds = (mark) => mark.spans?.some(([first, stop]) => first <= slider.valueAsNumber && slider.valueAsNumber < stop);

  function drawArcs() {
    const seen = [...lines.keys()].filter((i) => visible(lines[i])), after = form.elements.flow?.value !== "0";
    stroke(seen, colours.arc, Math.max(0.6, room()));
    const classes = Array.from({ length: 12 }, () => []);
    for (const [i, amount] of amounts[Number(after)] ?? []) classes[Math.max(0, Math.ceil((12 * amount) / most) - 1)]?.push(i);
    classes.forEach((members, k) => stroke(members, colours.flow0, 1.3 + (k + 1) * 0.7 * Math.max(0.55, room())));
    if (after) stroke(data.cut, colours.cut, 2, [5, 3]);
    for (const i of seen.length < 600 ? seen : []) {
      if (twoWay.has(i) || lengthOf(lines[i]) < 45) continue;
      const [x, y, angle] = along(lines[i], 0.78), barb = (turn) => [-Math.cos(angle + turn), -Math.sin(angle + turn)];
      symbol([x, y], [barb(0.5), [0, 0], barb(-0.5)], 8, "", colours.head);
    }
  }

  function drawNodes() {
    const seen = Array.from({ length: nodes }, (_, n) => [n, centre(arcs + n)]).filter(([, at]) => visible(at));
    const terminals = seen.filter(([n]) => sources.has(n) || sinks.has(n));
    for (const [, at] of seen.length < 1500 ? seen : []) symbol(at, null, 4 * room(), "#fff", colours.node);
    const size = Math.max(1.1, Math.min(6, 45 / Math.sqrt(terminals.length)));
    for (const [n, at] of terminals) {
      if (sources.has(n)) symbol(at, [[1.4, 0], [-1, 1.25], [-1, -1.25]], size, colours.source, size > 3 ? colours.cross : "");
      else symbol(at, [[1, 1], [-1, 1], [-1, -1], [1, -1]], size * 0.85, colours.sink, "");
    }
    for (const [n, [x, y]] of seen.length <= 40 ? seen : terminals.length <= 6 ? terminals : []) write(data.names[arcs + n], x, y - 13);
  }

  function drawMarks() {
    const marks = data.marks.filter((mark) => !mark.spans || allPeriods.checked || holds(mark));
    for (const mark of marks) stroke([mark.subject], colours[mark.style], 4);
    for (const { subject, style, number } of marks) {
      const [x, y] = centre(subject);
      symbol([x, y], null, 8, style === "protected" ? colours[style] : "#fff", colours[style], 2.5);
      for (const turn of style === "struck" ? [1, -1] : []) symbol([x, y], [[-1, turn], [1, -turn]], 3.5, "", colours.cross, 2);
      if (data.numbered && number) write(data.detailed && subject < arcs ? `${number} ${data.names[subject]}` : number, x, y + 24, true);
    }
  }

  function draw() {
    pending = false;
    lines = courses.map((_, i) => screenLine(i));
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, width, height);
    if (found >= 0) stroke([found], "#ffe066", 26);
    drawArcs();
    drawNodes();
    drawMarks();
    form.dataset.view = [view.x, view.y, view.scale / whole].join(" ");
    if (hovered >= 0) explain(hovered, ...centre(hovered));
  }

  function redraw() {
    if (!pending) requestAnimationFrame(draw);
    pending = true;
  }

  function explain(i, x, y) {
    tip.hidden = i < 0;
    if (i < 0) return;
    const name = (node) => data.names[arcs + node];
    const role = sources.has(i - arcs) ? "source" : sinks.has(i - arcs) ? "sink" : "node";
    const parts = [data.names[i], i < arcs ? `${name(tails[i])} ${twoWay.has(i) ? "↔" : "→"} ${name(heads[i])}` : role];
    parts.push(`capacity ${data.capacity[i]}`, data.cost[i] ? `a strike costs ${data.cost[i]}` : "no strike of its own");
    if (i < arcs && data.transit) parts.push(`transit ${data.transit[i]}`);
    if (data.flows && (i < arcs || data.flows[0][i] || data.flows[1][i]))
      parts.push(`flow before ${data.flows[0][i] ?? 0}`, `flow after ${data.flows[1][i] ?? 0}`);
    parts.push(...data.marks.filter((mark) => mark.subject === i).map((mark) => `${mark.number} ${mark.text}`.trim()));
    tip.textContent = [...parts, ...(cut.has(i) ? ["in the remaining cut"] : [])].join("\n");
    tip.style.left = `${Math.max(0, x + 16 + tip.offsetWidth < width ? x + 16 : x - 16 - tip.offsetWidth)}px`;
    tip.style.top = `${Math.max(0, Math.min(y + 16, height - tip.offsetHeight))}px`;
  }

  function nearest(x, y) {
    const within = (i, reach) => Math.hypot(centre(i)[0] - x, centre(i)[1] - y) < reach;
    const marked = data.marks.findLast((mark) => within(mark.subject, 9));
    if (marked) return marked.subject;
    let best = -1, least = 8;
    lines.forEach((line, i) => {
      for (let k = 2; k < line.length; k += 2) {
        const px = x - line[k - 2], py = y - line[k - 1], dx = line[k] - line[k - 2], dy = line[k + 1] - line[k - 1];
        const t = Math.max(0, Math.min(1, (px * dx + py * dy) / (dx * dx + dy * dy || 1)));
        const distance = Math.sqrt((px - t * dx) ** 2 + (py - t * dy) ** 2);
        if (distance < least) [best, least] = [i, distance];
      }
    });
    const ends = best < 0 || lengthOf(lines[best]) < 20 ? [] : [tails[best], heads[best]];
    return ends.map((node) => arcs + node).find((i) => within(i, 5)) ?? best;
  }

  function move(dx, dy, factor = 1, x = width / 2, y = height / 2) {
    const scale = Math.max(whole / 2, Math.min(whole * 5000, view.scale * factor));
    view.x += (x - width / 2) * (1 / view.scale - 1 / scale) - dx / scale;
    view.y += (y - height / 2) * (1 / view.scale - 1 / scale) - dy / scale;
    Object.assign(view, { scale, fitted: false });
    explain((hovered = -1));
    redraw();
  }

  function fit() {
    Object.assign(view, { x: data.extent[0] / 2, y: data.extent[1] / 2, scale: whole, fitted: true });
    explain((hovered = -1));
    redraw();
  }

  function find(i) {
    const line = course(i), [x, y] = along(line, 0.5), scale = Math.min(width, height) / (5 * Math.max(lengthOf(line), typical));
    Object.assign(view, { x, y, scale: Math.max(whole, Math.min(whole * 5000, scale)), fitted: false });
    hovered = found = i;
    canvas.scrollIntoView({ block: "center" });
    redraw();
  }

  function resize() {
    [width, height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    const margin = data.detailed ? 110 : 40;
    whole = Math.max(1e-9, Math.min((width - margin) / (data.extent[0] || 1), (height - margin) / (data.extent[1] || 1)));
    if (view.fitted) fit();
    draw();
  }

  function update() {
    if (slider) {
      const names = data.marks.filter(holds).map((mark) => (mark.subject < arcs ? "" : "node ") + data.names[mark.subject]);
      output.textContent = allPeriods.checked
        ? "Showing every strike. Move the slider to see one period. Flows are totals over all periods."
        : `Down in period ${slider.value}: ${names.join(", ") || "nothing"}`;
    }
    redraw();
  }

  const fingers = new Map();
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    fingers.set(event.pointerId, [event.offsetX, event.offsetY]);
    explain(nearest(event.offsetX, event.offsetY), event.offsetX, event.offsetY);
  });
  for (const type of ["pointerup", "pointercancel"]) canvas.addEventListener(type, (event) => fingers.delete(event.pointerId));
  canvas.addEventListener("pointermove", ({ pointerId, offsetX: x, offsetY: y }) => {
    const last = fingers.get(pointerId), other = [...fingers].find(([id]) => id !== pointerId)?.[1];
    hovered = -1;
    if (!last) return explain(nearest(x, y), x, y);
    const apart = ([px, py]) => Math.hypot(px - other[0], py - other[1]) || 1;
    if (other) move(0, 0, apart([x, y]) / apart(last), ...other);
    else move(x - last[0], y - last[1]);
    fingers.set(pointerId, [x, y]);
  });
  canvas.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && hovered < 0 && explain(-1));
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    move(0, 0, 2 ** (-event.deltaY / (event.deltaMode ? 8 : 250)), event.offsetX, event.offsetY);
  }, { passive: false });
  canvas.addEventListener("keydown", (event) => {
    const moves = { ArrowLeft: [80, 0], ArrowRight: [-80, 0], ArrowUp: [0, 80], ArrowDown: [0, -80], "+": [0, 0, 2], "-": [0, 0, 0.5] };
    if (moves[event.key]) event.preventDefault(), move(...moves[event.key]);
  });
  for (const [name, act] of Object.entries({ in: () => move(0, 0, 2), out: () => move(0, 0, 0.5), fit }))
    form.elements[name].addEventListener("click", act);
  slider?.addEventListener("input", () => (allPeriods.checked = false));
  form.addEventListener("input", update);
  for (const row of form.closest("section").querySelectorAll("[data-subject]")) {
    row.addEventListener("click", () => find(Number(row.dataset.subject)));
    row.addEventListener("keydown", (event) => event.key === "Enter" && row.click());
  }
  form.hidden = false;
  resize();
  update();
  new ResizeObserver(resize).observe(canvas);
}

document.querySelectorAll("form.live").forEach(liveMap);
