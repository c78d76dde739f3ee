// Names, the most important first. None hides another, or leaves the map.
const LINE = 16;
const MOST_LETTERS = 60;
const MOST_STREET_NAMES = 60;

class Lettering {
  constructor(pen) {
    Object.assign(this, { pen, taken: [], written: [] });
  }

  keepClear([x, y], reach) {
    this.taken.push([x - reach, y - reach, x + reach, y + reach]);
  }

  // Above, below or beside the point, and up to so many lines further off.
  put(whole, [x, y], gap, isBold, rings = 1) {
    const { width, height } = this.pen.view;
    if (x < 0 || y < 0 || x > width || y > height) return;
    const letters = Math.min(MOST_LETTERS, Math.floor(width / 8.2));
    const clause = whole.lastIndexOf(", ", letters);
    const text = whole.length <= letters ? whole : `${whole.slice(0, clause > letters / 2 ? clause : letters - 1)}…`;
    const half = this.pen.widthOf(text, isBold) / 2 + 2;
    const offsets = [[0, -gap - LINE / 2], [0, gap + LINE / 2], [gap + half, 0], [-gap - half, 0]];
    for (let ring = 1; ring < rings; ring++) for (const way of [-1, 1]) offsets.push([0, way * (gap + LINE * (ring + 0.5))]);
    for (const [dx, dy] of offsets) {
      const at = [clamp(x + dx, half, width - half), clamp(y + dy, LINE / 2, height - LINE / 2)];
      const box = [at[0] - half, at[1] - LINE / 2 + 1, at[0] + half, at[1] + LINE / 2 - 1];
      if (this.taken.some((other) => overlap(box, other))) continue;
      this.taken.push(box);
      this.written.push(text);
      return this.pen.write(text, ...at, isBold);
    }
  }
}

// A zone's label is placed before those of the marks, so that it stays with its zone.
function nameMarksAndZones({ data, view, clock }, lettering) {
  const badges = clock.badges.filter((mark) => view.shows(view.centre(mark.subject).slice(0, 2)));
  const named = badges.filter((mark) => mark.label !== mark.number);
  for (const mark of named) lettering.keepClear(view.centre(mark.subject), 8);
  data.zones.forEach((zone, number) => lettering.put(clock.zoneLabel(number), view.onScreen(zone.centre), 0, true, 3));
  for (const mark of badges.slice(0, data.mostNumbered)) lettering.put(mark.label, view.centre(mark.subject), 9, true, named.includes(mark) ? 6 : 1);
  for (const { text, place, start } of data.fronts) if (clock.holds([start])) lettering.put(text, view.onScreen(place), 0, false, 2);
  return new Set(named.map((mark) => data.streets[mark.subject]));
}

// Each street is named once, on its longest piece in view. Main roads come first.
function nameStreets({ data, view }, lettering, named) {
  const streets = new Map();
  for (const i of view.seen) {
    const name = data.streets[i];
    if (name === undefined || named.has(name)) continue;
    const length = lengthOf(view.lines[i]);
    if (!streets.has(name)) streets.set(name, { name, length: 0, longest: -1, rank: 0 });
    const street = streets.get(name);
    street.length += length;
    street.rank = Math.max(street.rank, Number(data.roads[i]));
    if (length > street.longest) Object.assign(street, { longest: length, piece: i });
  }
  const worthy = [...streets.values()].filter(({ length, longest, rank }) => longest > 45 || (rank > 1 && length > 200));
  worthy.sort((a, b) => b.rank - a.rank || b.length - a.length);
  const most = Math.min(MOST_STREET_NAMES, (view.width * view.height) / (view.seen.length > FEW_ARCS ? 50000 : 8000));
  for (const { name, piece } of worthy.slice(0, most)) lettering.put(name, view.centre(piece), 3, false);
}

function nameNodes({ data, view }, lettering) {
  const nodes = inView(view, [...Array(view.nodes).keys()]);
  const terminals = inView(view, [...data.sources, ...data.sinks]);
  for (const [node, at] of nodes.length <= 40 ? nodes : terminals.length <= 6 ? terminals : [])
    lettering.put(data.names[view.arcs + node], at, 7, false, 2);
}

function drawLabels(map) {
  const lettering = new Lettering(map.pen);
  if (map.data.metres) lettering.taken.push([0, map.view.height - 32, 170, map.view.height]); // the scale
  const named = nameMarksAndZones(map, lettering);
  if (map.hasStreets) nameStreets(map, lettering, named);
  else nameNodes(map, lettering);
  map.canvas.setAttribute("aria-description", lettering.written.join("; "));
}
