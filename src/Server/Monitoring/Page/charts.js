// The two charts of the selected run.

const HEIGHT = 270;
const BLUE = "#2a6fd0";
const RED = "#cf3b2e";
const AMBER = "#c77700";
const WHOLE_STEPS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1e3, 2e3, 5e3, 1e4, 1e5, 1e6];

export const formatLoad = (value) => (Number.isFinite(value) ? value.toPrecision(4) : "∞");
const legendValue = (_, value) => (value == null ? "–" : formatLoad(value));
const positive = (value) => (Number.isFinite(value) && value > 0 ? value : null);
const decades = (_, ticks) => ticks.map((tick) => (tick.toExponential(0).startsWith("1") ? tick : null));

function chart(id, options) {
  const element = document.getElementById(id);
  const empty = options.series.map(() => []);
  const plot = new uPlot({ width: element.clientWidth, height: HEIGHT, ...options }, empty, element);
  new ResizeObserver(() => plot.setSize({ width: element.clientWidth, height: HEIGHT })).observe(element);
  return plot;
}

function drawCapacity(plot) {
  const { ctx, bbox } = plot;
  const y = plot.valToPos(1, "y", true);
  ctx.save();
  ctx.strokeStyle = "#1c2430";
  ctx.lineWidth = 1.5 * devicePixelRatio;
  ctx.setLineDash([6 * devicePixelRatio, 4 * devicePixelRatio]);
  ctx.beginPath();
  ctx.moveTo(bbox.left, y);
  ctx.lineTo(bbox.left + bbox.width, y);
  ctx.stroke();
  ctx.restore();
}

const bars = (label, colour) => ({
  label, fill: colour, stroke: colour, value: legendValue, points: { show: false },
  paths: uPlot.paths.bars({ size: [0.7, 80] }),
});

export const loadChart = chart("loads", {
  scales: {
    x: { time: false, range: (plot) => [-0.6, Math.max(plot.data[0].length, 1) - 0.4] },
    y: { range: (_, least, most) => [0, 1.1 * Math.max(most ?? 0, 1)] },
  },
  axes: [{ label: "Cell", incrs: WHOLE_STEPS, space: 30, grid: { show: false } }, { label: "Share of the resource" }],
  series: [{ label: "Cell" }, bars("Fits", BLUE), bars("Overloaded", RED)],
  cursor: { drag: { x: false } },
  hooks: { draw: [drawCapacity] },
});

export const convergenceChart = chart("convergence", {
  scales: {
    x: { time: false, range: (_, first, last) => [first ?? 0, Math.max(last ?? 0, first + 1)] },
    y: { distr: 3 },
  },
  axes: [
    { label: "Iteration", incrs: WHOLE_STEPS },
    {
      label: "Load", size: 56, grid: { filter: decades }, ticks: { filter: decades },
      values: (_, ticks) => ticks.map((tick) => tick?.toExponential(0) ?? ""),
    },
  ],
  series: [
    { label: "Iteration" },
    { label: "Total load", stroke: BLUE, width: 2, value: legendValue },
    { label: "Change", stroke: AMBER, width: 2, value: legendValue },
  ],
  cursor: { drag: { x: false } },
});

export function draw(loads, iterations) {
  loadChart.setData([
    loads.map((_, cell) => cell),
    loads.map((load) => (load <= 1 ? load : null)),
    loads.map((load) => (load > 1 ? positive(load) : null)),
  ]);
  convergenceChart.setData([
    iterations.map((iteration) => iteration.number),
    iterations.map((iteration) => positive(iteration.total)),
    iterations.map((iteration) => positive(iteration.change)),
  ]);
}
