"use strict";
const PAGE = 100, LITERALS_IN_A_ROW = 12;
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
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

function detail(xor) {
  const history = xor.fates.map((fate, index) => fateLabel(fate, `${data.stages[index].name}: `));
  const causes = Object.entries(xor.causes).map(([cause, variables]) =>
    element("p", "", `${cause}: ${variables.map(named).join(", ")}`));
  const cell = element("td", "", element("p", "literals", `x ${xor.literals.map(named).join(" ")}`),
    element("p", "history", ...history), ...causes, clauseTable(xor));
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
  const fate = fateLabel(xor.fates[byId("stage").selectedIndex]);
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

function filter() {
  const stage = byId("stage").selectedIndex, fate = byId("fate").value;
  const text = byId("search").value.trim().toLowerCase();
  matching = data.xors.filter((xor) => (!fate || xor.fates[stage] === fate) && mentions(xor, text));
  drawn = 0;
  byId("rows").replaceChildren();
  drawMore();
}

data.stages.forEach((stage, index) => byId("stage").add(new Option(`${index + 1}. ${stage.name}`)));
byId("stage").selectedIndex = data.stages.length - 1;
Object.keys(data.stages[0].fates).forEach((fate) => byId("fate").add(new Option(fate)));
["stage", "fate", "search"].forEach((id) => byId(id).addEventListener("input", filter));
byId("more").onclick = drawMore;
filter();
