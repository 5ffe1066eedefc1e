"use strict";
const PAGE = 100, LITERALS_IN_A_ROW = 12;
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const FATES = Object.keys(data.stages[0].fates);
const fateAt = (xor, stage) => FATES[xor.fates[stage]];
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

function clauseTable(xor) {
  const rows = data.clauses[xor.number];
  if (!rows) return element("p", "", `Run with --explain ${xor.number} to see its clauses.`);
  const head = element("tr", "", ...cells("th", ["clause before", "changed by", "now covered by"]));
  return element("table", "", head, ...rows.map((row) => element("tr", "", ...cells("td", row))));
}

function ribbon(xor) {
  return element("div", "ribbon", ...data.stages.map((stage, index) =>
    Object.assign(element("span", fateAt(xor, index)), { title: `${stage.name}: ${fateAt(xor, index)}` })));
}

function firstBreak({ break: first }) {
  if (!first) return [];
  return [element("p", "", `First broken when step ${first.step} deleted ${first.clause.join(" ")}: ${first.kind}.`)];
}

function detail(xor) {
  const history = data.stages.flatMap((stage, index) =>
    xor.fates[index] === xor.fates[index - 1] ? [] : [fateLabel(fateAt(xor, index), `${stage.name}: `)]);
  const causes = Object.entries(xor.causes).map(([cause, variables]) =>
    element("p", "", `${cause}: ${variables.map(named).join(", ")}`));
  const cell = element("td", "", element("p", "literals", `x ${xor.literals.map(named).join(" ")}`),
    ribbon(xor), element("p", "history", ...history), ...firstBreak(xor), ...causes, clauseTable(xor));
  cell.colSpan = 4;
  return element("tr", "detail", cell);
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
  const fate = fateLabel(fateAt(xor, byId("stage").selectedIndex));
  const row = element("tr", "xor", ...cells("td", [xor.number, literals, xor.source, fate]));
  row.tabIndex = 0;
  row.setAttribute("aria-expanded", false);
  row.onclick = () => toggle(row, xor);
  row.onkeydown = (event) => { if (event.key === "Enter") toggle(row, xor); };
  return row;
}

function drawMore() {
  byId("rows").append(...matching.slice(drawn, drawn + PAGE).map(xorRow));
  drawn = Math.min(drawn + PAGE, matching.length);
  byId("shown").textContent = `${matching.length} of ${data.xors.length} match`;
  byId("more").hidden = drawn === matching.length;
}

function mentions(xor, text) {
  if (/^-?\d+$/.test(text)) return xor.literals.some((x) => Math.abs(x) === Math.abs(text));
  const names = xor.literals.map((literal) => data.names[Math.abs(literal)] ?? "");
  return [xor.source, ...names].some((name) => name.toLowerCase().includes(text));
}

function eachStrip(visit) {
  document.querySelectorAll("svg").forEach((chart) => chart.querySelectorAll(".strip").forEach(visit));
}

function filter() {
  const stage = byId("stage").selectedIndex, fate = byId("fate").value;
  const text = byId("search").value.trim().toLowerCase();
  const kind = byId("break").value;
  matching = data.xors.filter((xor) =>
    (!fate || fateAt(xor, stage) === fate) && (!kind || xor.break?.kind === kind) && mentions(xor, text));
  eachStrip((strip, index) => strip.classList.toggle("chosen", index === stage));
  drawn = 0;
  byId("rows").replaceChildren();
  drawMore();
}

data.stages.forEach((stage, index) => byId("stage").add(new Option(`${index + 1}. ${stage.name}`)));
byId("stage").selectedIndex = data.stages.length - 1;
FATES.forEach((fate) => byId("fate").add(new Option(fate)));
Object.keys(data.breaks ?? {}).forEach((kind) => byId("break").add(new Option(kind)));
byId("breaks").hidden = !data.breaks;
eachStrip((strip, index) => {
  strip.onclick = () => { byId("stage").selectedIndex = index; filter(); };
});
["stage", "fate", "break", "search"].forEach((id) => byId(id).addEventListener("input", filter));
byId("more").onclick = drawMore;
filter();
