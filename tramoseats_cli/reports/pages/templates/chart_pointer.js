// The pointer reads the values under it, and drags out a span to zoom to. The keyboard reads them too.
const READING_GAP = 14; // pixels
const SHORTEST_DRAG = 8; // pixels
const FREQUENCY_DECIMALS = 3;

function addElement(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function followPointer(chart, zoomTo) {
  const { plot } = chart;
  let dragStart = null;
  const pixel = (event) => event.clientX - plot.getBoundingClientRect().left;
  const isDrag = (event) => dragStart !== null && Math.abs(pixel(event) - dragStart) >= SHORTEST_DRAG;
  const clear = () => clearReading(chart);
  plot.onpointerdown = (event) => {
    plot.onpointermove(event);
    if (!chart.isDated || event.button !== 0) return;
    dragStart = pixel(event);
    plot.setPointerCapture(event.pointerId);
  };
  plot.onpointermove = (event) => {
    clear();
    if (isDrag(event)) showSelection(chart.view, dragStart, pixel(event));
    showReading(chart, nearestPoints(chart, pixel(event)));
  };
  plot.onpointerup = (event) => {
    if (isDrag(event)) {
      const ends = [dragStart, pixel(event)].map((end) => nearestPoints(chart, end)[0]?.x);
      if (ends[0] !== ends[1]) zoomTo([Math.min(...ends), Math.max(...ends)]);
    }
    dragStart = null;
  };
  plot.onpointercancel = () => (dragStart = null);
  plot.onpointerleave = (event) => {
    if (event.pointerType !== "touch") clear(); // a finger leaves as soon as it lifts
  };
}

// The arrow keys move by a point, and Page Up and Page Down by a year. A screen reader speaks each reading.
function followKeyboard(chart) {
  const { plot } = chart;
  const title = plot.closest("figure").querySelector("figcaption b").textContent;
  plot.setAttribute("role", "application");
  plot.setAttribute("aria-label", `${title}. The arrow keys, Home and End read its values.`);
  const speech = addElement(plot.parentElement, "p", { className: "spoken" });
  speech.setAttribute("aria-live", "polite");
  let place = Infinity;
  const move = (steps) => {
    if (!chart.view) return;
    const places = visiblePlaces(chart);
    const now = places.findLastIndex((x) => x < place + SAME_X);
    place = places[clamp(now + steps, 0, places.length - 1)];
    clearReading(chart);
    showReading(chart, nearestPoints(chart, chart.view.across(place)));
    speech.textContent = plot.querySelector(".reading")?.innerText ?? "";
  };
  const year = chart.frequency ?? 12;
  const steps = { ArrowLeft: -1, ArrowRight: 1, PageUp: -year, PageDown: year, Home: -Infinity, End: Infinity };
  plot.onfocus = () => plot.matches(":focus-visible") && move(0);
  plot.onblur = () => clearReading(chart);
  plot.onkeydown = (event) => {
    if (!(event.key in steps) || event.altKey) return; // Alt and an arrow go back and forward
    event.preventDefault();
    move(steps[event.key]);
  };
}

function visiblePlaces(chart) {
  const all = chart.traces.flatMap((trace) => [...trace.x]).filter((x) => isWithin(x, chart.view.span));
  return all.sort((a, b) => a - b).filter((x, index) => index === 0 || x - all[index - 1] >= SAME_X);
}

function clearReading({ plot }) {
  plot.querySelectorAll(".pointed").forEach((shown) => shown.remove());
}

function showSelection({ svg, area }, from, to) {
  addShape(svg, "path", { class: "pointed selection", d: `M${from} ${area.top}H${to}V${area.bottom}H${from}` });
}

// The point of each trace at the x that is nearest to the pixel.
function nearestPoints(chart, pixel) {
  const { span, across } = chart.view;
  const all = chart.traces.flatMap((trace) => trace.x.map((x, index) => ({ trace, index, x })));
  const isJoint = ({ trace, index }) => trace.kind === "forecast" && index === 0;
  const points = all.filter((point) => isWithin(point.x, span) && !isJoint(point));
  const distance = (point) => Math.abs(across(point.x) - pixel);
  const nearest = points.reduce((best, point) => (distance(point) < distance(best) ? point : best), points[0]);
  return points.filter((point) => Math.abs(point.x - nearest.x) < SAME_X);
}

function showReading(chart, points) {
  if (!points.length) return;
  const { svg, across, width } = chart.view;
  const { x } = points[0];
  const shapes = addShape(svg, "g", { class: "pointed" });
  addShape(shapes, "path", { class: "cursor", d: vertical(chart.view, x) });
  const box = addElement(chart.plot, "div", { className: "pointed reading" });
  addElement(box, "b", { textContent: placeText(chart, points) });
  for (const { trace, values } of valuesByLabel(points)) {
    addReadingRow(box, trace, valuesText(chart, values));
    for (const value of values.filter((value) => isOnScale(chart, value))) {
      addShape(shapes, "circle", { cx: across(x), cy: chart.view.down(value), r: DOT_RADIUS - 1, fill: trace.colour });
    }
  }
  const tips = chart.marks.filter((mark) => Math.abs(mark.x - x) < SAME_X).map((mark) => mark.tip);
  for (const tip of tips) addElement(box, "p", { textContent: tip });
  const isOnTheRight = across(x) > width / 2;
  const left = isOnTheRight ? across(x) - READING_GAP - box.offsetWidth : across(x) + READING_GAP;
  box.style.left = `${clamp(left, 0, width - box.offsetWidth)}px`;
}

function addReadingRow(box, trace, text) {
  const row = addElement(box, "div");
  const name = addElement(row, "span");
  addElement(name, "i", { className: trace.kind }).style.color = trace.colour;
  name.append(trace.label);
  addElement(row, "span", { textContent: text });
}

function placeText(chart, points) {
  const [{ trace, index, x }] = points;
  if (chart.isDated) return dateText(x, chart.frequency);
  return trace.dates[index] ?? `${x.toFixed(FREQUENCY_DECIMALS)} ${chart.xUnit}`;
}

// Traces with one label, such as the releases of a replay, are read as one range. So are a band's edges.
function valuesByLabel(points) {
  const rows = new Map();
  for (const { trace, index } of points) {
    const key = trace.label + trace.colour;
    if (!rows.has(key)) rows.set(key, { trace, values: [] });
    const known = trace.edges.map((edge) => edge[index]).filter(Number.isFinite);
    rows.get(key).values.push(...known);
  }
  return rows.values();
}

function isOnScale(chart, value) {
  const [low, high] = chart.view.range;
  return chart.isDated || (value >= low && value <= high);
}

function valuesText(chart, values) {
  if (!values.length) return "no value";
  if (!values.every((value) => isOnScale(chart, value))) return "off the scale";
  const [low, high] = [Math.min(...values), Math.max(...values)].map((value) => numberText(value, chart.decimals));
  return low === high ? low : `${low} to ${high}`;
}
