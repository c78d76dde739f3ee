// The numbers of the arc or the node that is pointed at.
function nearest({ view, data }, x, y) {
  const isWithin = (i, reach) => Math.hypot(view.centre(i)[0] - x, view.centre(i)[1] - y) < reach;
  const marked = data.marks.find((mark) => mark.number && isWithin(mark.subject, 9));
  if (marked) return marked.subject;
  let [best, least] = [-1, 8];
  for (const i of view.seen) {
    const distance = distanceTo(view.lines[i], x, y);
    if (distance < least) [best, least] = [i, distance];
  }
  const ends = best < 0 || lengthOf(view.lines[best]) < 20 ? [] : [data.tails[best], data.heads[best]];
  return ends.map((node) => view.arcs + node).find((i) => isWithin(i, 5)) ?? best;
}

function identity({ data, view, twoWay }, i, marks) {
  const name = (node) => data.names[view.arcs + node];
  const place = marks.find((mark) => mark.place)?.place ?? data.streets[i];
  if (place && place !== data.names[i] && i < view.arcs) return [place, `id ${data.names[i]}`];
  if (i < view.arcs) return [data.names[i], `${name(data.tails[i])} ${twoWay.has(i) ? "↔" : "→"} ${name(data.heads[i])}`];
  const node = i - view.arcs;
  return [data.names[i], data.sources.includes(node) ? "source" : data.sinks.includes(node) ? "sink" : "node"];
}

// The two directions of a street are one to a reader, so either gives the flow of both.
function tipLines(map, pointedAt) {
  const { data, view } = map;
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
    lines.push(`flow before ${flow(0) ?? 0}`, `flow after ${flow(1) ?? 0}${data.counted}`);
    if (ways.length > 1) lines.push("in both directions together");
  }
  lines.push(...marks.map((mark) => `${mark.number} ${mark.text}`.trim()));
  if (ways.some((way) => data.cut.includes(way))) lines.push(`in the ${data.cutCalled}`);
  return lines;
}

// With -1, it is hidden.
function showTip(map, i, x, y) {
  const { tip, view } = map;
  tip.hidden = i < 0;
  if (tip.hidden) return;
  tip.textContent = tipLines(map, i).join("\n");
  const hasRoomOnTheRight = x + 16 + tip.offsetWidth < view.width;
  tip.style.left = `${Math.max(0, hasRoomOnTheRight ? x + 16 : x - 16 - tip.offsetWidth)}px`;
  tip.style.top = `${clamp(y + 16, 0, view.height - tip.offsetHeight)}px`;
}
