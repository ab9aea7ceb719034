// A chart as SVG. Sizes are in pixels, and text always goes in as text, never as markup.
const MARGIN = { left: 52, right: 24, top: 14, bottom: 22 };
const TICK_ROOM = { across: 72, down: 32 };
const TICK_GAP = 6;
const BAR = { share: 0.6, thinnest: 1, thickest: 9 };

function addShape(parent, tag, attributes, text = "") {
  const shape = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  shape.textContent = text;
  return parent.appendChild(shape);
}

// Draws the span of x, and keeps the layout in chart.view for the pointer.
function drawChart(chart, span, width, height) {
  const isWholeSpan = span === chart.xRange;
  const range = (isWholeSpan && chart.yRange) || valueRange(chart, span);
  const bottom = height - MARGIN.bottom;
  const yTicks = valueTicks(range, (bottom - MARGIN.top) / TICK_ROOM.down);
  const left = Math.max(MARGIN.left, ...yTicks.map(([, text]) => text.length * LETTER_WIDTH + TICK_GAP));
  const area = { left, right: width - MARGIN.right, top: MARGIN.top, bottom };
  const across = scale(span, [area.left, area.right]);
  const down = scale(range, [area.bottom, area.top]);

  chart.plot.replaceChildren();
  const viewBox = `0 0 ${width} ${height}`;
  const svg = addShape(chart.plot, "svg", { viewBox, role: "img", "aria-label": chart.title });
  const view = { svg, span, range, area, across, down, width };
  drawGrid(view, xTicks(chart, view), yTicks);
  for (const { x, colour } of chart.rules) {
    addShape(svg, "path", { class: "rule", color: colour, d: vertical(view, x) });
  }
  for (const trace of chart.traces) drawTrace(view, trace, chart.base);
  drawMarks(view, chart.marks);
  chart.view = view;
}

function xTicks(chart, { span, area }) {
  const most = Math.max((area.right - area.left) / TICK_ROOM.across, 1);
  if (chart.isDated) return timeTicks(span, most, chart.frequency);
  const every = Math.ceil(chart.xTicks.length / (2 * most)); // their texts are half as long as dates
  return chart.xTicks.filter((_, index) => index % every === 0);
}

function vertical({ across, area }, x) {
  return `M${across(x)} ${area.top}V${area.bottom}`;
}

function drawGrid(view, xTicks, yTicks) {
  const { svg, area, across, down } = view;
  for (const [value, text] of yTicks) {
    addShape(svg, "path", { class: "grid", d: `M${area.left} ${down(value)}H${area.right}` });
    addShape(svg, "text", { class: "y", x: area.left - TICK_GAP, y: down(value), dy: ".35em" }, text);
  }
  for (const [x, text] of xTicks) {
    addShape(svg, "path", { class: "grid", d: vertical(view, x) });
    addShape(svg, "text", { class: "x", x: across(x), y: area.bottom + TICK_GAP, dy: ".9em" }, text);
  }
}

function drawTrace({ svg, span, area, across, down }, trace, base) {
  const shown = [...trace.x.keys()].filter((index) => isWithin(trace.x[index], span));
  const clipped = (value) => clamp(down(value), area.top, area.bottom);
  const [points, upper] = trace.edges.map((edge) => shown.map((at) => [across(trace.x[at]), clipped(edge[at])]));
  const path = addShape(svg, "path", { class: trace.kind, color: trace.colour });
  if (trace.kind === "bars") {
    const spacing = (area.right - area.left) / points.length;
    path.style.strokeWidth = clamp(BAR.share * spacing, BAR.thinnest, BAR.thickest);
    path.setAttribute("d", barsPath(points, down(base)));
  } else {
    path.setAttribute("d", linePath(upper ? [...points, ...upper.reverse()] : points));
  }
}

function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

function barsPath(points, foot) {
  const known = points.filter(([, y]) => !Number.isNaN(y));
  return known.map(([x, y]) => `M${x} ${foot}V${y}`).join("");
}

// "h0" shows a value between two gaps as a dot.
function linePath(points) {
  const steps = points.map(([x, y], index) => {
    if (Number.isNaN(y)) return "";
    const isAfterGap = index === 0 || Number.isNaN(points[index - 1][1]);
    return isAfterGap ? `M${x} ${y}h0` : `L${x} ${y}`;
  });
  return steps.join("");
}

function drawMarks({ svg, span, area, across, down, width }, marks) {
  const shown = marks.filter((mark) => isWithin(mark.x, span));
  const dots = shown.map((mark) => ({ label: mark.label, x: across(mark.x), y: down(mark.y) }));
  const labels = placeLabels(dots, { ...area, top: 0, right: width });
  for (const { x, y, dot } of labels) addShape(svg, "path", { class: "leader", d: `M${dot.x} ${dot.y}L${x} ${y}` });
  for (const { x, y } of dots) addShape(svg, "circle", { class: "mark", cx: x, cy: y, r: DOT_RADIUS });
  for (const { x, y, dot } of labels) addShape(svg, "text", { class: "label", x, y, dy: ".35em" }, dot.label);
}
