// The ranges and ticks of the axes. A tick is [value, text].
const PADDING = 0.05; // of the values' range
const NOISE = 1e-9; // of their size
const UNITS = [[1e9, "G"], [1e6, "M"], [1, ""]];
const PLAIN_SIZES = [1e-4, 1e12]; // beyond these, ticks have exponents
const FEW_YEARS = 3; // a shorter span has ticks within the years
const PARTS_OF_A_YEAR = [12, 4, 2];

// The function from a range of values to a range of pixels.
function scale([low, high], [start, end]) {
  return (value) => start + ((value - low) / (high - low || 1)) * (end - start);
}

// The range of what lies within the span. A constant lies flat in the middle.
function valueRange(chart, span) {
  let low = chart.base ?? Infinity;
  let high = chart.base ?? -Infinity;
  for (const trace of chart.traces) {
    for (const edge of trace.edges) {
      for (const [index, value] of edge.entries()) {
        if (Number.isNaN(value) || !isWithin(trace.x[index], span)) continue;
        low = Math.min(low, value);
        high = Math.max(high, value);
      }
    }
  }
  if (low > high) return [-1, 1];
  const size = Math.max(Math.abs(low), Math.abs(high));
  const isConstant = high - low <= NOISE * size;
  const margin = PADDING * (isConstant ? size || 1 : high - low);
  return [low - margin, high + margin];
}

// 1, 2 or 5 times a power of ten.
function roundStep(smallest) {
  const power = 10 ** Math.floor(Math.log10(smallest));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= smallest * (1 - NOISE));
}

function multiples(step, [low, high]) {
  const first = Math.ceil(low / step - SAME_X);
  const last = Math.floor(high / step + SAME_X);
  return Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step);
}

function valueTicks([low, high], most) {
  const step = roundStep((high - low) / most);
  const size = Math.max(Math.abs(low), Math.abs(high));
  const text = (value) => {
    if (value === 0) return "0";
    if (!(size > PLAIN_SIZES[0] && size < PLAIN_SIZES[1])) return Number(value.toPrecision(10)).toExponential();
    const [unit, suffix] = UNITS.find(([unit]) => size >= unit || unit === 1);
    const decimals = -Math.floor(Math.log10(step / unit) + NOISE);
    return (value / unit).toFixed(Math.max(decimals, 0)) + suffix;
  };
  return multiples(step, [low, high]).map((value) => [value, text(value)]);
}

// Whole years, or parts of a year where there is room for them.
function timeTicks([first, last], most, frequency) {
  const smallest = (last - first) / most;
  const fits = (count) => frequency % count === 0 && 1 / count >= smallest;
  const parts = (last - first < FEW_YEARS && PARTS_OF_A_YEAR.find(fits)) || 1;
  const step = parts > 1 ? 1 / parts : roundStep(Math.max(smallest, 1));
  return multiples(step, [first, last]).map((x) => [x, dateText(x, parts > 1 ? frequency : 1)]);
}
