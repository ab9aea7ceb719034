// The places of the marks' labels, in pixels.
const DOT_RADIUS = 3.5;
const LABEL_HEIGHT = 14;
const LETTER_WIDTH = 7;
const LABEL_GAP = 3;
// The places that a label tries in turn, as [widths to the right, heights up] from its dot.
const LABEL_PLACES = [1, -1, 2, -2, 3, -3, 4, -4].flatMap((up) => [0, 1, -1].map((right) => [right, up]));

// Boxes are given by their centres.
function overlap(one, other) {
  const isAcross = Math.abs(one.x - other.x) < (one.width + other.width) / 2;
  const isDown = Math.abs(one.y - other.y) < (one.height + other.height) / 2;
  return isAcross && isDown;
}

// The latest dots choose first. One that finds no free place goes without, and the pointer still names it.
function placeLabels(dots, area) {
  const taken = dots.map(({ x, y }) => ({ x, y, width: 2 * DOT_RADIUS, height: 2 * DOT_RADIUS }));
  const labels = [];
  for (const dot of [...dots].reverse()) {
    const width = dot.label.length * LETTER_WIDTH + LABEL_GAP;
    const boxes = LABEL_PLACES.map(([right, up]) => ({
      x: dot.x + right * width,
      y: dot.y - up * LABEL_HEIGHT,
      width,
      height: LABEL_HEIGHT,
    }));
    const free = boxes.find((box) => isInside(box, area) && !taken.some((other) => overlap(box, other)));
    if (!free) continue;
    taken.push(free);
    labels.push({ ...free, dot });
  }
  return labels;
}

function isInside(box, { left, right, top, bottom }) {
  const isAcross = box.x - box.width / 2 >= left && box.x + box.width / 2 <= right;
  const isDown = box.y - box.height / 2 >= top && box.y + box.height / 2 <= bottom;
  return isAcross && isDown;
}
