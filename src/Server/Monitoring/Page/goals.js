// How people read the objectives and the stages of a solve.

const GOALS = {
  OBJECTIVE_TOTAL: { title: "total load", unit: "", scale: 1 },
  OBJECTIVE_MAX: { title: "busiest cell", unit: "", scale: 1 },
  OBJECTIVE_SUM_RATE: { title: "sum rate", unit: "bit/s", scale: 1 },
  OBJECTIVE_PROPORTIONAL_FAIR: { title: "sum of log rates", unit: "ln(bit/s)", scale: 1 },
  OBJECTIVE_MIN_RATE: { title: "carried traffic", unit: "times the demand", scale: 1 },
  OBJECTIVE_ENERGY: { title: "mean power", unit: "W", scale: 1 },
};

export const STAGES = {
  STAGE_FEASIBILITY: { label: "reaching finite loads", colour: "#fbe0dd" },
  STAGE_CONTINUOUS: { label: "continuous", colour: "#eef4fd" },
  STAGE_RELAXED: { label: "relaxed: any phase, to be rounded", colour: "#fdf1d6" },
  STAGE_DISCRETE: { label: "discrete states", colour: "#dce9fb" },
  STAGE_ASSOCIATION: { label: "moving users", colour: "#ece0f7" },
  STAGE_BOUND: { label: "proving the bound", colour: "#def3e4" },
};

export function goalOf(run) {
  const goal = GOALS[run.objective] ?? GOALS.OBJECTIVE_TOTAL;
  return goal.unit === "bit/s" && run.objectiveValue >= 1e6 ? { ...goal, unit: "Mbit/s", scale: 1e6 } : goal;
}

export function formatNumber(value) {
  if (Number.isFinite(value)) {
    return value.toPrecision(4);
  }
  if (Number.isNaN(value)) {
    return "";
  }
  return value < 0 ? "−∞" : "∞";
}

// With its unit, or empty if the value is not known yet.
export function formatGoal(run, value) {
  const { unit, scale } = goalOf(run);
  return Number.isFinite(value) ? `${formatNumber(value / scale)} ${unit}`.trim() : formatNumber(value);
}
