// The charts of the selected run.

import { formatNumber, goalOf, STAGES } from "./goals.js";

const HEIGHT = 300;
const BLUE = "#2a6fd0";
const RED = "#cf3b2e";
const AMBER = "#c77700";
const GREEN = "#1d8a4a";
const GREY = "#6b7480";
const WHOLE_STEPS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1e3, 2e3, 5e3, 1e4, 1e5, 1e6];

// A level further from the curves than this many times their height would flatten them.
const MAX_LEVEL_DISTANCE = 5;
// Curves that vary by less than this share of their value are shown as flat.
const FLAT = 1e-3;

// What the goal chart shows, for its hooks.
let shown = { iterations: [], range: [0, 1], label: "" };

const legendValue = (_, value) => (value == null ? "–" : formatNumber(value));
const finite = (value) => (Number.isFinite(value) ? value : null);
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

const iterationScale = {
  time: false, range: (_, first, last) => [(first ?? 1) - 0.5, (last ?? 1) + 0.5],
};

// A band for each stage, and a line where a further start begins.
function drawStages(plot) {
  const { ctx, bbox } = plot;
  const x = (number) => Math.round(plot.valToPos(number, "x", true));
  ctx.save();
  shown.iterations.forEach(({ number, stage, start }, index) => {
    const before = shown.iterations[index - 1];
    const left = x((before?.number ?? number - 1) + 0.5);
    ctx.fillStyle = STAGES[stage]?.colour ?? "transparent";
    ctx.fillRect(left, bbox.top, x(number + 0.5) - left, bbox.height);
    if (before && start > before.start) {
      ctx.fillStyle = GREY;
      ctx.fillRect(left, bbox.top, devicePixelRatio, bbox.height);
    }
  });
  ctx.restore();
}

// Away from the pointer, the legend gives the last value.
const line = (label, stroke, options) => ({
  label, stroke, width: 2, points: { show: (plot) => plot.data[0].length === 1 }, ...options,
  value: (plot, value, series, index) => legendValue(plot, index == null ? plot.data[series].at(-1) : value),
});

export const goalChart = chart("goal", {
  scales: { x: iterationScale, y: { range: () => shown.range } },
  axes: [{ label: "Iteration", incrs: WHOLE_STEPS }, {
    label: () => shown.label, size: 64, values: (_, ticks) => ticks.map((tick) => Number(tick.toPrecision(6))),
  }],
  series: [
    { label: "Iteration" },
    line("Current", AMBER, { width: 1.5, points: { size: 4, fill: AMBER } }),
    line("Best so far", BLUE, { width: 2.5, paths: uPlot.paths.stepped({ align: 1 }) }),
    line("No RIS", GREY, { dash: [6, 4] }),
    line("Lower bound", GREEN),
  ],
  cursor: { drag: { x: false } },
  hooks: { drawClear: [drawStages] },
});

export const changeChart = chart("change", {
  scales: { x: iterationScale, y: { distr: 3 } },
  axes: [
    { label: "Iteration", incrs: WHOLE_STEPS },
    {
      size: 48, grid: { filter: decades }, ticks: { filter: decades },
      values: (_, ticks) => ticks.map((tick) => tick?.toExponential(0) ?? ""),
    },
  ],
  series: [{ label: "Iteration" }, line("Change", AMBER, { points: { size: 4, fill: AMBER } })],
  cursor: { drag: { x: false } },
});

// The first start, the best values and the bound. A further start may begin far away, and is cut off.
function rangeOf(run, iterations) {
  const values = iterations
    .flatMap((step) => [step.best, step.start === iterations[0].start ? step.value : NaN])
    .concat(run.objectiveValue, run.lowerBound).filter(Number.isFinite);
  const least = Math.min(...values);
  const most = Math.max(...values);
  const level = run.noRisObjectiveValue;
  const reach = most - least > FLAT * Math.abs(most) ? MAX_LEVEL_DISTANCE * (most - least) : Infinity;
  const isLevelNear = level > most - reach && level < least + reach;
  const ends = [least, most, isLevelNear ? level : NaN].filter(Number.isFinite);
  const [bottom, top] = ends.length ? [Math.min(...ends), Math.max(...ends)] : [0, 1];
  const margin = 0.06 * (top - bottom || Math.abs(top) || 1);
  return [bottom - margin, top + margin];
}

function listStages(iterations, remark) {
  const keys = [...new Set(iterations.map((step) => step.stage))].filter((stage) => stage in STAGES).map((stage) => {
    const key = document.createElement("span");
    key.textContent = STAGES[stage].label;
    key.style.background = STAGES[stage].colour;
    return key;
  });
  const restarts = iterations.some((step) => step.start > 0) ? " A grey line begins a further start." : "";
  document.getElementById("stages").replaceChildren(...keys, document.createElement("br"), restarts, remark);
}

function drawGoal(run, iterations) {
  const { title, unit, scale } = goalOf(run);
  const scaled = (value) => finite(value / scale);

  // A batch, and a method that does not iterate, have only a result.
  const steps = iterations.length ? iterations : [{ number: 1, value: run.objectiveValue, best: run.objectiveValue }];
  shown = {
    iterations,
    range: rangeOf(run, steps).map((end) => end / scale),
    label: unit ? `${title} (${unit})` : title,
  };
  goalChart.setData([
    steps.map((step) => step.number),
    steps.map((step) => scaled(step.value)),
    steps.map((step) => scaled(step.best)),
    steps.map(() => scaled(run.noRisObjectiveValue)),
    steps.map((step) => finite(step.bound)),
  ]);
  const level = run.noRisObjectiveValue / scale;
  listStages(iterations, level < shown.range[0] || level > shown.range[1] ? " The no-RIS level is off the scale." : "");
}

export function draw(run, iterations) {
  loadChart.setData([
    run.loads.map((_, cell) => cell),
    run.loads.map((load) => (load <= 1 ? load : null)),
    run.loads.map((load) => (load > 1 ? positive(load) : null)),
  ]);
  drawGoal(run, iterations);
  changeChart.setData([iterations.map((step) => step.number), iterations.map((step) => positive(step.change))]);
}
