// A line is a flat list of coordinates: x, y, x, y.
function lengthOf(line) {
  let length = 0;
  for (let k = 2; k < line.length; k += 2) length += Math.hypot(line[k] - line[k - 2], line[k + 1] - line[k - 1]);
  return length;
}

// The point at this share of the line's length, and the line's angle there.
function along(line, share) {
  let left = share * lengthOf(line);
  for (let k = 2; k < line.length; k += 2) {
    const dx = line[k] - line[k - 2];
    const dy = line[k + 1] - line[k - 1];
    const step = Math.hypot(dx, dy);
    if (step && left <= step) return [line[k - 2] + (dx * left) / step, line[k - 1] + (dy * left) / step, Math.atan2(dy, dx)];
    left -= step;
  }
  return [line[0], line[1], 0];
}

function distanceTo(line, x, y) {
  let least = Infinity;
  for (let k = 2; k < line.length; k += 2) {
    const [px, py] = [x - line[k - 2], y - line[k - 1]];
    const [dx, dy] = [line[k] - line[k - 2], line[k + 1] - line[k - 1]];
    const share = clamp((px * dx + py * dy) / (dx * dx + dy * dy || 1), 0, 1);
    least = Math.min(least, Math.hypot(px - share * dx, py - share * dy));
  }
  return least;
}

// Left, top, right and bottom.
function boxOf(line) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (let k = 0; k < line.length; k++) {
    box[k % 2] = Math.min(box[k % 2], line[k]);
    box[2 + (k % 2)] = Math.max(box[2 + (k % 2)], line[k]);
  }
  return box;
}

function overlap(one, other) {
  return one[0] < other[2] && other[0] < one[2] && one[1] < other[3] && other[1] < one[3];
}

function clamp(value, least, most) {
  return Math.max(least, Math.min(most, value));
}
