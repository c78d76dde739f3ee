// The mouse, fingers, keys and buttons that move the map. It leaves the page free to scroll.
const KEY_MOVES = { ArrowLeft: [80, 0], ArrowRight: [-80, 0], ArrowUp: [0, 80], ArrowDown: [0, -80], "+": [0, 0, 2], "-": [0, 0, 0.5] };

// A click on a strike or a hazard moves the clock to when it starts. One on a way out shows its neighbourhood.
function showClicked({ data, clock, form }, i) {
  if (data.badges.some((mark) => mark.subject === i && mark.style === "exit"))
    return form.closest("section").querySelector(`[data-subject^="${i} "]`)?.click();
  const spans = data.marks.find((mark) => mark.subject === i && mark.spans)?.spans ?? data.hazards[i];
  if (spans) clock.show(Math.ceil(spans[0][0]));
}

function listenToPointers(map) {
  const { canvas } = map;
  const fingers = new Map();
  let pressedAt = [0, 0];
  canvas.addEventListener("pointerdown", ({ pointerId, offsetX: x, offsetY: y }) => {
    canvas.setPointerCapture(pointerId);
    pressedAt = [x, y];
    fingers.set(pointerId, [x, y]);
    showTip(map, nearest(map, x, y), x, y);
  });
  canvas.addEventListener("click", ({ offsetX: x, offsetY: y }) => {
    if (Math.hypot(x - pressedAt[0], y - pressedAt[1]) < 4) showClicked(map, nearest(map, x, y));
  });
  for (const type of ["pointerup", "pointercancel"]) canvas.addEventListener(type, (event) => fingers.delete(event.pointerId));
  canvas.addEventListener("pointermove", ({ pointerId, offsetX: x, offsetY: y }) => {
    const last = fingers.get(pointerId);
    const other = [...fingers].find(([id]) => id !== pointerId)?.[1];
    map.explained = -1;
    if (!last) return showTip(map, nearest(map, x, y), x, y);
    const apart = ([px, py]) => Math.hypot(px - other[0], py - other[1]) || 1;
    if (other) map.move((x - last[0]) / 2, (y - last[1]) / 2, apart([x, y]) / apart(last), ...other);
    else map.move(x - last[0], y - last[1]);
    fingers.set(pointerId, [x, y]);
  });
  canvas.addEventListener("pointerleave", (event) => {
    if (event.pointerType === "mouse" && map.explained < 0) showTip(map, -1);
  });
}

function listenToGestures(map) {
  const { canvas, form } = map;
  listenToPointers(map);
  const onWheel = (event) => {
    if (!event.ctrlKey && document.activeElement !== canvas) return;
    event.preventDefault();
    map.move(0, 0, 2 ** (-event.deltaY / (event.deltaMode ? 8 : 250)), event.offsetX, event.offsetY);
  };
  canvas.addEventListener("wheel", onWheel, { passive: false });
  canvas.addEventListener("keydown", (event) => {
    if (!KEY_MOVES[event.key]) return;
    event.preventDefault();
    map.move(...KEY_MOVES[event.key]);
  });
  form.elements.in.addEventListener("click", () => map.move(0, 0, 2));
  form.elements.out.addEventListener("click", () => map.move(0, 0, 0.5));
  form.elements.fit.addEventListener("click", () => map.fit());
}
