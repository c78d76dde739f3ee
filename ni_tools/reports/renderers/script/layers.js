// The layers of the map, from the bottom up.
const ROAD_WIDTHS = { arc: 1, street: 1.2, "minor-road": 2.2, "main-road": 3.6 };
const FLOW_CLASSES = 12;
const FEW_TERMINALS = 40;
const FEW_ARCS = 600;
const TRIANGLE = [[1.4, 0], [-1, 1.25], [-1, -1.25]];
const SQUARE = [[1, 1], [-1, 1], [-1, -1], [1, -1]];

function drawAreas({ data, view, pen, clock }) {
  const polygons = [];
  for (const ring of data.outlines.filter((own) => clock.holds([own.span]))) {
    if (!ring.isHole || !polygons.length) polygons.push({ style: ring.style, rings: [] });
    polygons.at(-1).rings.push(view.onScreen(ring.points));
  }
  for (const { style, rings } of polygons) pen.area(rings, data.colours[style], style !== "closed-area");
}

function drawRoads({ data, view, pen }) {
  data.roadStyles.forEach((style, number) => {
    const members = view.seen.filter((i) => Number(data.roads[i]) === number);
    pen.stroke(members, data.colours[style], Math.max(0.6, ROAD_WIDTHS[style] * Math.max(0.45, view.room)));
  });
}

function drawFlows({ data, view, pen, clock }) {
  const classes = Array.from({ length: FLOW_CLASSES }, () => []);
  for (const [i, share] of clock.shares) classes[Math.max(0, Math.ceil(FLOW_CLASSES * share) - 1)]?.push(i);
  classes.forEach((members, k) => pen.stroke(members, data.colours.flow0, (1.3 + (k + 1) * 0.7) * Math.max(0.6, view.room)));
  if (clock.side && clock.moment === null) pen.stroke(data.cut, data.colours.cut, 2, [5, 3]);
  pen.stroke(data.shaded, data.colours.pocket, 2.5);
  pen.stroke(clock.closedArcs, data.colours.closed, 3 * Math.max(0.6, view.room), [2, 3]);
}

function drawArrows({ data, view, pen, twoWay }) {
  for (const i of view.seen.length < FEW_ARCS ? view.seen : []) {
    if (twoWay.has(i) || i in data.wayBack || lengthOf(view.lines[i]) < 45) continue;
    const [x, y, angle] = along(view.lines[i], 0.78);
    const barb = (turn) => [-Math.cos(angle + turn), -Math.sin(angle + turn)];
    pen.symbol([x, y], [barb(0.5), [0, 0], barb(-0.5)], 8, "", data.colours.head);
  }
}

function inView(view, nodes) {
  return nodes.map((node) => [node, view.centre(view.arcs + node)]).filter(([, at]) => view.shows(at));
}

// Many terminals would bury the streets. They are then dots, or left to the outline of their area.
function drawNodes({ data, view, pen, clock, hasStreets }) {
  const { colours } = data;
  const junctions = view.seen.length < 8 * FEW_ARCS ? inView(view, [...Array(view.nodes).keys()]) : [];
  if (junctions.length < (hasStreets ? FEW_TERMINALS : 1500))
    for (const [, at] of junctions) pen.symbol(at, null, 4 * view.room, "#fff", colours.node);
  for (const [role, corners] of [["source", TRIANGLE], ["sink", SQUARE]]) {
    const terminals = inView(view, data[`${role}s`]);
    const hasOutline = data.outlines.some((ring) => ring.style === `${role}-area`);
    const size = clamp(28 / Math.sqrt(terminals.length), 1, 6);
    if (terminals.length > FEW_TERMINALS && hasOutline) continue;
    for (const [, at] of terminals) pen.symbol(at, corners, size, colours[role], size > 3 ? colours.cross : "");
  }
  const trapped = clock.side ? inView(view, Object.keys(data.trapped).map((i) => i - view.arcs)) : [];
  for (const [, at] of trapped) pen.symbol(at, null, clamp(40 / Math.sqrt(trapped.length), 2.5, 4), colours.stranded, "#fff", 0.5);
}

function drawMarks(map) {
  const { data, view, pen, clock } = map;
  for (const mark of clock.marks.reverse()) pen.stroke([mark.subject], data.colours[mark.style], 4);
  for (const { subject, style } of clock.badges.reverse()) {
    const at = view.centre(subject);
    pen.symbol(at, null, 8, style === "protected" ? data.colours[style] : "#fff", data.colours[style], 2.5);
    for (const turn of style === "struck" ? [1, -1] : []) pen.symbol(at, [[-1, turn], [1, -turn]], 3.5, "", data.colours.cross, 2);
  }
}

function drawScale({ data, view, pen, form }) {
  const longest = (Math.min(150, view.width / 3) / view.scale) * data.metres;
  const power = 10 ** Math.floor(Math.log10(longest));
  const metres = power * [5, 2, 1].find((factor) => factor * power <= longest);
  const length = (metres / data.metres) * view.scale;
  pen.symbol([12, view.height - 12], [[0, -6], [0, 0], [length, 0], [length, -6]], 1, "", data.colours.cross, 1.5);
  form.dataset.scale = metres >= 1000 ? `${(metres / 1000).toLocaleString("en")} km` : `${Number(metres.toPrecision(1))} m`;
  pen.write(form.dataset.scale, 12 + length / 2, view.height - 22);
}
