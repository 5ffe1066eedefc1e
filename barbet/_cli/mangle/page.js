"use strict";
const PAGE = 100, LITERALS_IN_A_ROW = 12;
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const runs = data.runs, isComparison = runs.length > 1;
const FATES = Object.keys(runs[0].stages[0].fates);
const fateAt = (xor, stage) => FATES[xor.fates[stage]];
const chosenRun = () => runs[byId("run").selectedIndex];
let matching = [], drawn = 0;

// Strings become text nodes, so nothing from the file is ever read as markup.
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

const cells = (tag, values) => values.map((value) => element(tag, "", value));
const fateLabel = (fate, prefix = "") => element("span", "", element("i", fate), prefix + fate);

function named(literal) {
  const name = data.names[Math.abs(literal)];
  return name === undefined ? `${literal}` : `${literal} (${name})`;
}

function clauseTable(run, xor) {
  const rows = run.clauses[xor.number];
  if (!rows) return element("p", "", `Run with --explain ${xor.number} to see its clauses.`);
  const head = element("tr", "", ...cells("th", ["clause before", "changed by", "now covered by"]));
  return element("table", "", head, ...rows.map((row) => element("tr", "", ...cells("td", row))));
}

function ribbon(run, xor) {
  return element("div", "ribbon", ...run.stages.map((stage, index) =>
    Object.assign(element("span", fateAt(xor, index)), { title: `${stage.name}: ${fateAt(xor, index)}` })));
}

function firstBreak({ break: first }) {
  if (!first) return [];
  return [element("p", "", `First broken when step ${first.step} deleted ${first.clause.join(" ")}: ${first.kind}.`)];
}

function story(run, number) {
  const xor = run.xors[number - 1];
  const history = run.stages.flatMap((stage, index) =>
    xor.fates[index] === xor.fates[index - 1] ? [] : [fateLabel(fateAt(xor, index), `${stage.name}: `)]);
  const causes = Object.entries(xor.causes).map(([cause, variables]) =>
    element("p", "", `${cause}: ${variables.map(named).join(", ")}`));
  return [...(isComparison ? [element("h3", "", run.label)] : []), ribbon(run, xor),
    element("p", "history", ...history), ...firstBreak(xor), ...causes, clauseTable(run, xor)];
}

function detail(xor) {
  const cell = element("td", "", element("p", "literals", `x ${xor.literals.map(named).join(" ")}`),
    ...runs.flatMap((run) => story(run, xor.number)));
  cell.colSpan = 3 + runs.length;
  return element("tr", "detail", cell);
}

function outcome(run, number) {
  const xor = run.xors[number - 1];
  const first = xor.break ? `first broken as ${xor.break.kind}` : "";
  return element("td", "", fateLabel(fateAt(xor, run.shown)), element("small", "", first));
}

function toggle(row, xor) {
  const wasOpen = row.getAttribute("aria-expanded") === "true";
  row.setAttribute("aria-expanded", !wasOpen);
  if (wasOpen) row.nextSibling.remove();
  else row.after(detail(xor));
}

function xorRow(xor) {
  const rest = xor.literals.length > LITERALS_IN_A_ROW ? ` … (${xor.literals.length})` : "";
  const literals = xor.literals.slice(0, LITERALS_IN_A_ROW).join(" ") + rest;
  const row = element("tr", "xor", ...cells("td", [xor.number, literals, xor.source]),
    ...runs.map((run) => outcome(run, xor.number)));
  row.tabIndex = 0;
  row.setAttribute("aria-expanded", false);
  row.onclick = () => toggle(row, xor);
  row.onkeydown = (event) => { if (event.key === "Enter") toggle(row, xor); };
  return row;
}

function drawMore() {
  byId("rows").append(...matching.slice(drawn, drawn + PAGE).map(xorRow));
  drawn = Math.min(drawn + PAGE, matching.length);
  byId("shown").textContent = `${matching.length} of ${chosenRun().xors.length} match`;
  byId("more").hidden = drawn === matching.length;
}

function mentions(xor, text) {
  if (/^-?\d+$/.test(text)) return xor.literals.some((x) => Math.abs(x) === Math.abs(text));
  const names = xor.literals.map((literal) => data.names[Math.abs(literal)] ?? "");
  return [xor.source, ...names].some((name) => name.toLowerCase().includes(text));
}

function eachStrip(visit) {
  document.querySelectorAll("figure").forEach((figure) => figure.querySelectorAll(".strip")
    .forEach((strip, stage) => visit(strip, Number(figure.dataset.run), stage)));
}

function filter() {
  const run = chosenRun(), fate = byId("fate").value, kind = run.breaks && byId("break").value;
  const text = byId("search").value.trim().toLowerCase();
  run.shown = byId("stage").selectedIndex;
  matching = run.xors.filter((xor) =>
    (!fate || fateAt(xor, run.shown) === fate) && (!kind || xor.break?.kind === kind) && mentions(xor, text));
  eachStrip((strip, owner, stage) => strip.classList.toggle("chosen", stage === runs[owner].shown));
  byId("heads").replaceChildren(...cells("th", ["No.", "Literals", "Source"]), ...runs.map((each) =>
    element("th", "", isComparison ? each.label : "Fate", element("small", "", each.stages[each.shown].name))));
  drawn = 0;
  byId("rows").replaceChildren();
  drawMore();
}

// The filters are about one run. Each run keeps the stage that was last chosen for it.
function chooseRun() {
  const run = chosenRun();
  byId("stage").replaceChildren(...run.stages.map((stage, index) => new Option(`${index + 1}. ${stage.name}`)));
  byId("stage").selectedIndex = run.shown;
  byId("breaks").hidden = !run.breaks;
  filter();
}

runs.forEach((run) => {
  run.shown = run.stages.length - 1;
  byId("run").add(new Option(run.label));
});
byId("runs").hidden = !isComparison;
FATES.forEach((fate) => byId("fate").add(new Option(fate)));
Object.keys(runs.find((run) => run.breaks)?.breaks ?? {}).forEach((kind) => byId("break").add(new Option(kind)));
eachStrip((strip, owner, stage) => {
  strip.onclick = () => { byId("run").selectedIndex = owner; runs[owner].shown = stage; chooseRun(); };
});
["stage", "fate", "break", "search"].forEach((id) => byId(id).addEventListener("input", filter));
byId("run").addEventListener("input", chooseRun);
byId("more").onclick = drawMore;
chooseRun();
