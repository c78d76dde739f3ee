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
  const closed = new Set(data.closed), hasStreets = Object.keys(data.streets).length > 0;
  const called = (i) => data.streets[i] ?? (i < arcs ? "" : "node ") + data.names[i];
  const side = () => Number(form.elements.flow?.value !== "0");
  let player = 0, width = 0, height = 0, whole = 1, hovered = -1, found = -1, pending = false, lines = [];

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
        if (i < arcs && !visible(lines[i])) continue;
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

  // Each arc that carries flow, with its share of the greatest: over the whole time, or at the slider's moment.
  function shares() {
    if (!slider || allPeriods.checked) return (amounts[side()] ?? []).map(([i, amount]) => [i, amount / most]);
    const at = Math.floor(slider.valueAsNumber / data.stride);
    return Object.entries(data.moments[side()]).map(([i, text]) => [Number(i), parseInt(text[at], 36) / 35]).filter(([, share]) => share);
  }

  function drawOutlines() {
    for (const [role, rings] of Object.entries(data.outlines)) {
      Object.assign(pen, { strokeStyle: colours[`${role}-area`], fillStyle: `${colours[`${role}-area`]}14`, lineWidth: 1.5 });
      pen.setLineDash(role === "closed" ? [] : [8, 3]);
      pen.beginPath();
      // A dashed line is slow to draw in proportion to its length, on the screen or off it.
      const isLong = rings.some((ring) => lengthOf(ring) * view.scale > 50000);
      if (isLong) pen.setLineDash([]);
      for (const ring of rings.map(onScreen)) for (let k = 0; k < ring.length; k += 2) pen[k ? "lineTo" : "moveTo"](ring[k], ring[k + 1]);
      pen.fill("evenodd");
      pen.stroke();
    }
    pen.setLineDash([]);
  }

  function drawScale() {
    const longest = (Math.min(150, width / 3) / view.scale) * data.metres, power = 10 ** Math.floor(Math.log10(longest));
    const metres = power * [5, 2, 1].find((own) => own * power <= longest), length = (metres / data.metres) * view.scale;
    symbol([12, height - 12], [[0, -6], [0, 0], [length, 0], [length, -6]], 1, "", colours.cross, 1.5);
    form.dataset.scale = metres >= 1000 ? `${(metres / 1000).toLocaleString("en")} km` : `${Number(metres.toPrecision(1))} m`;
    write(form.dataset.scale, 12 + length / 2, height - 18);
  }

  // Each street is named once, on its longest piece in view, where no other name is in the way.
  function nameStreets() {
    const pieces = Object.keys(data.streets).map(Number).filter((i) => visible(lines[i]) && lengthOf(lines[i]) > 45);
    const taken = data.marks.filter((mark) => mark.number).map((mark) => [...centre(mark.subject).slice(0, 2), called(mark.subject)]);
    for (const i of pieces.length < 600 ? pieces.sort((a, b) => lengthOf(lines[b]) - lengthOf(lines[a])) : []) {
      const [x, y] = centre(i), name = data.streets[i];
      if (taken.some(([tx, ty, other]) => other === name || (Math.abs(ty - y) < 30 && Math.abs(tx - x) < 3.6 * (name.length + other.length)))) continue;
      taken.push([x, y, name]);
      write(name, x, y - 7);
    }
  }

  function drawArcs() {
    const seen = [...lines.keys()].filter((i) => visible(lines[i])), after = side();
    stroke(seen, colours.arc, Math.max(0.6, room()));
    const classes = Array.from({ length: 12 }, () => []);
    for (const [i, share] of shares()) classes[Math.max(0, Math.ceil(12 * share) - 1)]?.push(i);
    classes.forEach((members, k) => stroke(members, colours.flow0, 1.3 + (k + 1) * 0.7 * Math.max(0.55, room())));
    if (after && (!slider || allPeriods.checked)) stroke(data.cut, colours.cut, 2, [5, 3]);
    stroke(data.shaded, colours.pocket, 2.5);
    stroke(data.closed, colours.closed, 3, [2, 3]);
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
    if (hasStreets) return nameStreets();
    for (const [n, [x, y]] of seen.length <= 40 ? seen : terminals.length <= 6 ? terminals : []) write(data.names[arcs + n], x, y - 13);
  }

  function drawMarks() {
    const marks = data.marks.filter((mark) => !mark.spans || allPeriods.checked || (side() && holds(mark)));
    const few = data.marks.filter((mark) => mark.number).length <= 5, many = data.marks.length > 30;
    for (const mark of marks) stroke([mark.subject], colours[mark.style], 4);
    for (const { subject, style, number } of marks) {
      const [x, y] = centre(subject);
      if (many && !number) continue;
      symbol([x, y], null, 8, style === "protected" ? colours[style] : "#fff", colours[style], 2.5);
      for (const turn of style === "struck" ? [1, -1] : []) symbol([x, y], [[-1, turn], [1, -turn]], 3.5, "", colours.cross, 2);
      if (data.numbered && number) write((data.detailed || (hasStreets && few)) && subject < arcs ? `${number} ${called(subject)}` : number, x, y + 24, true);
    }
  }

  function draw() {
    pending = false;
    lines = courses.map((_, i) => screenLine(i));
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, width, height);
    if (found >= 0) stroke([found], "#ffe066", 26);
    drawOutlines();
    drawArcs();
    drawNodes();
    drawMarks();
    if (data.metres) drawScale();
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
    const parts = data.streets[i] ? [data.streets[i], `id ${data.names[i]}`] : [data.names[i], i < arcs ? `${name(tails[i])} ${twoWay.has(i) ? "↔" : "→"} ${name(heads[i])}` : role];
    parts.push(closed.has(i) ? "closed the whole time" : `capacity ${data.capacity[i]}`, data.cost[i] ? `a strike costs ${data.cost[i]}` : "no strike of its own");
    if (data.transit[i]) parts.push(data.transit[i]);
    if (data.flows && (i < arcs || data.flows[0][i] || data.flows[1][i]))
      parts.push(`flow before ${data.flows[0][i] ?? 0}`, `flow after ${data.flows[1][i] ?? 0}${data.counted}`);
    parts.push(...data.marks.filter((mark) => mark.subject === i).map((mark) => `${mark.number} ${mark.text}`.trim()));
    tip.textContent = [...parts, ...(cut.has(i) ? [`in the ${data.cutCalled}`] : [])].join("\n");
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
    const margin = Math.min(data.detailed ? 110 : 40, width / 7);
    whole = Math.max(1e-9, Math.min((width - margin) / (data.extent[0] || 1), (height - margin) / (data.extent[1] || 1)));
    if (view.fitted) fit();
    draw();
  }

  function update() {
    if (slider) {
      const names = new Set(data.marks.filter((mark) => side() && holds(mark)).map((mark) => called(mark.subject)));
      const when = data.times ? `at ${data.times[slider.value]}` : `in period ${slider.value}`;
      output.textContent = allPeriods.checked
        ? "Showing the totals over the whole time. Press Play, or move the slider, to see the flow of one moment."
        : `Down ${when}: ${[...names].join(", ") || "nothing"}`;
    }
    redraw();
  }

  function play(on) {
    clearInterval(player);
    form.elements.play.textContent = on ? "Pause" : "Play";
    const last = Number(slider.max), step = Math.ceil(last / 150);
    if (on && (allPeriods.checked || slider.valueAsNumber === last)) slider.value = 0;
    if (on) allPeriods.checked = false;
    player = on && setInterval(() => {
      slider.value = Math.min(last, slider.valueAsNumber + step);
      if (slider.valueAsNumber === last) play(false);
      update();
    }, Math.max(90, Math.min(700, 9000 / (last + 1))));
    update();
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
  slider?.addEventListener("input", () => (allPeriods.checked = false, play(false)));
  allPeriods?.addEventListener("input", () => play(false));
  form.elements.play?.addEventListener("click", () => play(!player));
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
