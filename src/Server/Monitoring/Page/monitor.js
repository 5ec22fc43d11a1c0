// Keeps the list of runs from the server's events. Labels are untrusted, so all text goes in as textContent.

import { draw } from "./charts.js";
import { formatGoal, formatNumber, goalOf } from "./goals.js";

const MAX_ENDED_RUNS = 100;
const MAX_ITERATIONS = 5000;

const runs = new Map();
const list = document.getElementById("runs");
const title = document.getElementById("title");
const status = document.getElementById("status");
const follow = document.getElementById("follow");
const columns = [...document.querySelectorAll(".list th")].map((heading) => heading.className);
let selected = null;
let renderPending = false;

const words = (name, prefix, space) => name.slice(prefix.length).toLowerCase().replaceAll("_", space);
const isRunning = (run) => run.state === "RUN_STATE_RUNNING";
const isSpatial = (run) => run.access === "ACCESS_SPATIAL";
const formatMethod = (run) => `${words(run.method, "METHOD_", "-")}${isSpatial(run) ? ", spatial" : ""}`;
const formatTime = (seconds) => (seconds < 1 ? `${(seconds * 1000).toFixed(1)} ms` : `${seconds.toFixed(2)} s`);
const formatTotal = (run) => (run.loads.length ? formatNumber(run.loads.reduce((sum, load) => sum + load)) : "");

function formatState(run) {
  if (run.batchSize) {
    return `${run.batchDone} of ${run.batchSize} drops`;
  }
  return run.state === "RUN_STATE_FINISHED"
    ? words(run.termination, "TERMINATION_", " ")
    : words(run.state, "RUN_STATE_", " ");
}

function newEntry() {
  const entry = { row: document.createElement("tr"), iterations: [] };
  for (const className of columns) {
    entry.row.insertCell().className = className;
  }
  const select = () => {
    selected = entry;
    follow.checked = false;
    render();
  };
  entry.row.tabIndex = 0;
  entry.row.addEventListener("click", select);
  entry.row.addEventListener("keydown", (event) => {
    if (event.key === "Enter") {
      select();
    }
  });
  list.prepend(entry.row);
  return entry;
}

function receive({ run, iterations }) {
  const entry = runs.get(run.id) ?? newEntry();
  runs.set(run.id, entry);
  // JSON carries infinity as a string. What is not known yet is left out, and becomes NaN.
  entry.run = {
    ...run, loads: run.loads.map(Number), objectiveValue: Number(run.objectiveValue),
    noRisObjectiveValue: Number(run.noRisObjectiveValue), lowerBound: Number(run.lowerBound),
  };
  entry.iterations = entry.iterations.concat(iterations.map((step) => ({
    number: step.number, stage: step.stage, start: step.start, change: Number(step.change),
    value: Number(step.objectiveValue), best: Number(step.bestObjectiveValue), bound: Number(step.lowerBound),
  }))).slice(-MAX_ITERATIONS);
  entry.stale = true;

  const ended = [...runs.values()].filter((other) => !isRunning(other.run) && other !== selected);
  for (const old of ended.slice(0, -MAX_ENDED_RUNS)) {
    old.row.remove();
    runs.delete(old.run.id);
  }
  if (!renderPending) {
    renderPending = true;
    requestAnimationFrame(render);
  }
}

function fillRow({ row, run }) {
  const texts = [
    run.id, new Date(run.startedUnixSeconds * 1000).toLocaleTimeString(), run.label, formatMethod(run),
    run.domain, run.cells, run.users, run.elements, formatState(run), run.iterations, goalOf(run).title,
    formatGoal(run, run.objectiveValue), formatGoal(run, run.noRisObjectiveValue), formatTotal(run),
    formatTime(run.elapsedSeconds),
  ];
  for (const [column, text] of texts.entries()) {
    row.cells[column].textContent = text;
  }
}

function describe(run) {
  const overloaded = run.loads.filter((load) => load > 1).length;
  const facts = [
    formatState(run),
    isSpatial(run) && "spatial access",
    !Number.isNaN(run.objectiveValue) && `${goalOf(run).title} ${formatGoal(run, run.objectiveValue)}`,
    !Number.isNaN(run.noRisObjectiveValue) && `no RIS ${formatGoal(run, run.noRisObjectiveValue)}`,
    run.lowerBound > 0 && `gap to the bound ${(100 * (1 - run.lowerBound / run.objectiveValue)).toFixed(2)}%`,
    run.loads.length && `${overloaded} of ${run.cells} cells overloaded`,
  ];
  return `Run ${run.id}: ${facts.filter(Boolean).join(", ")}${run.label && ` · ${run.label}`}`;
}

function render() {
  renderPending = false;
  if (follow.checked || !selected) {
    selected = [...runs.values()].at(-1);
  }
  for (const entry of runs.values()) {
    entry.row.ariaCurrent = entry === selected;
    if (entry.stale) {
      fillRow(entry);
      entry.stale = false;
    }
  }
  title.textContent = selected ? describe(selected.run) : "No solves yet. They appear here as they start.";
  draw(selected?.run ?? { loads: [] }, selected?.iterations ?? []);
}

// The origin leaves out any name and password that the page's own address has, which a request may not carry.
const events = new EventSource(`${location.origin}${location.pathname}events`);
events.onmessage = (event) => receive(JSON.parse(event.data));
events.onopen = () => {
  // Each connection starts with the whole list, and a restarted server counts its runs from 1 again.
  runs.clear();
  list.replaceChildren();
  selected = null;
  status.textContent = "Live";
  status.className = "live";
  render();
};
events.onerror = () => {
  status.textContent = "Disconnected; trying again";
  status.className = "";
};
follow.addEventListener("change", render);
