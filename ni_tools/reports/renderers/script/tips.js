// The numbers of the arc or the node that is pointed at.
function nearest({ view, data }, x, y) {
  const isWithin = (i, reach) => Math.hypot(view.centre(i)[0] - x, view.centre(i)[1] - y) < reach;
  const marked = data.badges.find((mark) => isWithin(mark.subject, 9));
  if (marked) return marked.subject;
  const home = Object.keys(data.trapped).map(Number).find((i) => isWithin(i, 5));
  if (home !== undefined) return home;
  let [best, least] = [-1, 8];
  for (const i of view.seen) {
    const distance = distanceTo(view.lines[i], x, y);
    if (distance < least) [best, least] = [i, distance];
  }
  const ends = best < 0 || lengthOf(view.lines[best]) < 20 ? [] : [data.tails[best], data.heads[best]];
  return ends.map((node) => view.arcs + node).find((i) => isWithin(i, 5)) ?? best;
}

// A road goes by the name that the tables give it. Ids are only for what has no other.
function identity({ data, view, twoWay, called }, i, marks) {
  const name = (node) => data.names[view.arcs + node];
  const place = marks.find((mark) => mark.place)?.place ?? called.get(i) ?? data.streets[i] ?? data.kinds[i];
  if (place && place !== data.names[i] && i < view.arcs) return [place];
  if (i < view.arcs) return [data.names[i], `${name(data.tails[i])} ${twoWay.has(i) ? "↔" : "→"} ${name(data.heads[i])}`];
  const node = i - view.arcs;
  return [data.names[i], data.sources.includes(node) ? "source" : data.sinks.includes(node) ? "sink" : "node"];
}

// The two directions of a street are one to a reader, so either gives the flow of both.
function tipLines(map, pointedAt) {
  const { data, view } = map;
  if (data.trapped[pointedAt]) return data.trapped[pointedAt];
  const ways = [pointedAt, data.wayBack[pointedAt]].filter((way) => way !== undefined);
  const i = ways.find((way) => data.cost[way]) ?? pointedAt;
  const marks = data.marks.filter((mark) => mark.subject === i);
  const isShut = data.hazards[i]?.some(([first, stop]) => !first && stop === null);
  const lines = identity(map, i, marks);
  lines.push(isShut ? "closed the whole time" : `capacity ${data.capacity[i]}`);
  if (data.hazards[i] && !isShut) lines.push("closed by a hazard for part of the time");
  lines.push(data.cost[i] ? `a strike costs ${data.cost[i]}` : "no strike of its own");
  if (data.transit[i]) lines.push(data.transit[i]);
  const flow = (side) => data.bothWays[side][i] ?? ways.map((way) => data.flows[side][way]).find(Boolean);
  if (data.flows && (i < view.arcs || flow(0) || flow(1))) {
    lines.push(...flowLines(data, flow));
    if (ways.length > 1) lines.push("in both directions together");
  }
  lines.push(...marks.map((mark) => `${mark.number} ${mark.text}`.trim()));
  if (ways.some((way) => data.cut.includes(way))) lines.push(`in the ${data.cutCalled}`);
  return lines;
}

function flowLines({ hasPlan, counted }, flow) {
  return hasPlan ? [`flow before ${flow(0) ?? 0}`, `flow after ${flow(1) ?? 0}${counted}`] : [`flow ${flow(1) ?? 0}${counted}`];
}

// The figures of a whole street: its narrowest piece and its busiest. A zone has those of its label.
function streetLines({ data, view, clock }, { name, subjects }) {
  const arcs = subjects.filter((i) => i < view.arcs);
  const zone = data.zones.findIndex((own) => own.name === name);
  if (!arcs.length) return [zone < 0 ? name : clock.zoneLabel(zone)];
  const bySize = (texts) => texts.filter(Boolean).sort((a, b) => parseFloat(a.replaceAll(",", "")) - parseFloat(b.replaceAll(",", "")));
  const pieces = arcs.filter((i) => !(data.wayBack[i] < i && arcs.includes(data.wayBack[i]))).length;
  const lines = [name, `${pieces} ${pieces > 1 ? "pieces" : "piece"}`, `least capacity ${bySize(arcs.map((i) => data.capacity[i]))[0]}`];
  const streets = [...new Set(arcs.map((i) => data.streets[i]).filter(Boolean))];
  if (streets.length > 1) lines.push(`on ${listed(streets)}`);
  const busiest = (side) => bySize(arcs.map((i) => data.bothWays[side][i] ?? data.flows[side][i])).at(-1);
  return data.flows ? [...lines, ...flowLines(data, busiest), "where it is busiest"] : lines;
}

// With -1, it is hidden.
function showTip(map, i, x, y) {
  if (i < 0) map.tip.hidden = true;
  else placeTip(map, tipLines(map, i), x, y);
}

function placeTip({ tip, view }, lines, x, y) {
  tip.hidden = false;
  tip.textContent = lines.join("\n");
  const hasRoomOnTheRight = x + 16 + tip.offsetWidth < view.width;
  tip.style.left = `${Math.max(0, hasRoomOnTheRight ? x + 16 : x - 16 - tip.offsetWidth)}px`;
  tip.style.top = `${clamp(y + 16, 0, view.height - tip.offsetHeight)}px`;
}
