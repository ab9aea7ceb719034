// The charts under one heading zoom together. They are drawn only when they come near the screen.
const RECENT_YEARS = [10, 5, 2];
const NEAR_THE_SCREEN = "600px";
const PRINTED = { width: 460, wideWidth: 940, height: 220 }; // pixels, which the paper scales down

class Group {
  constructor(element) {
    this.charts = [...element.querySelectorAll("figure")].map(readChart);
    this.zoom = wholeSpan;
    this.addButtons(element.querySelector("header"));
    for (const chart of this.charts) followPointer(chart, (span) => this.setZoom(draggedSpan(span)));
    for (const chart of this.charts) followKeyboard(chart);
    new ResizeObserver(() => this.draw()).observe(element.querySelector(".plot"));
  }

  addButtons(header) {
    const lengths = this.charts.filter((chart) => chart.isDated).map(({ xRange }) => xRange[1] - xRange[0]);
    this.buttons = new Map();
    if (!lengths.length) return;
    const bar = addElement(header, "div", { className: "zoom", title: "Or drag across a chart" });
    const shorter = RECENT_YEARS.filter((years) => years < Math.max(...lengths));
    const choices = [["All", wholeSpan], ...shorter.map((years) => [`${years} years`, recentSpan(years)])];
    for (const [text, zoom] of choices) {
      this.buttons.set(zoom, addElement(bar, "button", { textContent: text, onclick: () => this.setZoom(zoom) }));
    }
    this.pressButton();
  }

  pressButton() {
    for (const [zoom, button] of this.buttons) button.setAttribute("aria-pressed", zoom === this.zoom);
  }

  setZoom(zoom) {
    this.zoom = zoom;
    this.pressButton();
    this.draw();
  }

  draw(sizeOf = screenSize) {
    const sizes = this.charts.map(sizeOf); // all first, so that the browser lays the page out only once
    for (const [index, chart] of this.charts.entries()) {
      const [width, height] = sizes[index];
      const span = chart.isDated ? this.zoom(chart.xRange) : chart.xRange;
      if (width > 0) drawChart(chart, span, width, height);
    }
  }
}

// A zoom is a function from a chart's whole span to the span that it shows.
function wholeSpan(whole) {
  return whole;
}

function recentSpan(years) {
  return (whole) => (whole[1] - years > whole[0] ? [whole[1] - years, whole[1]] : whole);
}

function draggedSpan([from, to]) {
  return (whole) => {
    const common = [Math.max(from, whole[0]), Math.min(to, whole[1])];
    return common[0] < common[1] ? common : whole;
  };
}

function screenSize({ plot }) {
  return [plot.clientWidth, plot.clientHeight];
}

function printedSize({ plot }) {
  return [plot.closest(".wide") ? PRINTED.wideWidth : PRINTED.width, PRINTED.height];
}

const groups = new Map();

function groupOf(element) {
  if (!groups.has(element)) groups.set(element, new Group(element));
  return groups.get(element);
}

function drawThoseNear(entries, observer) {
  for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
    groupOf(target).draw();
    observer.unobserve(target);
  }
}

const groupElements = document.querySelectorAll(".group");
const nearness = new IntersectionObserver(drawThoseNear, { rootMargin: NEAR_THE_SCREEN });
for (const element of groupElements) nearness.observe(element);
// Tab must stop at a chart that is not drawn yet, or else it would skip all charts beyond the screen.
for (const element of groupElements) {
  for (const plot of element.querySelectorAll(".plot")) plot.tabIndex = 0;
  element.addEventListener("focus", () => groups.has(element) || groupOf(element).draw(), { capture: true });
}
addEventListener("beforeprint", () => groupElements.forEach((element) => groupOf(element).draw(printedSize)));
addEventListener("afterprint", () => groups.forEach((group) => group.draw()));
