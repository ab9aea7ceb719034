// A chart's data, as chart_data.py writes them, and their values and dates as text.
const FREQUENCIES = {{ frequencies | tojson }};
const PERIOD_LETTERS = {{ period_letters | tojson }};
const SAME_X = 1e-6;
const MOST_PLAIN_DECIMALS = 12;

function readChart(figure) {
  const chart = JSON.parse(figure.querySelector("script").textContent);
  const unit = 10 ** -chart.decimals;
  for (const trace of chart.traces) {
    trace.edges = trace.edges.map((edge) => edge.map((whole) => (whole === null ? NaN : whole * unit)));
    trace.x = positions(trace.x, trace.edges[0].length);
  }
  chart.isDated = !chart.xTicks;
  chart.frequency = frequencyOf(chart.traces.flatMap((trace) => trace.x));
  chart.title = figure.querySelector("b").textContent;
  chart.plot = figure.querySelector(".plot");
  return chart;
}

function positions(x, count) {
  if (Array.isArray(x)) return x;
  const step = (x.last - x.first) / (count - 1);
  return Array.from({ length: count }, (_, index) => x.first + index * step);
}

// The lowest one at which every time starts a period.
function frequencyOf(times) {
  const isWhole = (number) => Math.abs(number - Math.round(number)) < SAME_X;
  return FREQUENCIES.find((frequency) => times.every((x) => isWhole(x * frequency))) ?? FREQUENCIES.at(-1);
}

function isWithin(x, [first, last]) {
  return x > first - SAME_X && x < last + SAME_X;
}

// As in the CSV file: 2020-03, 2020-Q1 or 2020.
function dateText(x, frequency) {
  const ordinal = Math.round(x * frequency);
  const year = String(Math.floor(ordinal / frequency)).padStart(4, "0");
  const period = (ordinal % frequency) + 1;
  if (frequency === 1) return year;
  if (frequency === 12) return `${year}-${String(period).padStart(2, "0")}`;
  return `${year}-${PERIOD_LETTERS[frequency]}${period}`;
}

function numberText(value, decimals) {
  if (decimals >= 0 && decimals <= MOST_PLAIN_DECIMALS) return value.toFixed(decimals);
  if (value === 0) return "0";
  const exponent = Math.floor(Math.log10(Math.abs(value)));
  return value.toExponential(Math.max(exponent + decimals, 0));
}
