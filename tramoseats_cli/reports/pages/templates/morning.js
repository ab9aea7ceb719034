"use strict";
// Only one page of rows is ever in the document, so ten thousand series cost no more than a hundred.
const PAGE = 100;
const DAY = 24 * 3600 * 1000;
const OLD = 1.5 * DAY; // a page this old means that a night was missed
const NUMERIC = new Set(["outliers", "sa", "growth"]);
const byId = (id) => document.getElementById(id);
const rows = JSON.parse(byId("data").textContent);
const collator = new Intl.Collator(undefined, { numeric: true });
let shown = rows;
let first = 0;

for (const row of rows) row.text = [row.series, row.file, row.end, row.policy, row.model, row.notes].join(" ").toLowerCase();

function cell(line, content, className) {
  const element = line.insertCell();
  element.append(content);
  if (className) element.className = className;
}

function element(tag, text, properties) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

function draw() {
  const body = document.createElement("tbody");
  for (const row of shown.slice(first, first + PAGE)) {
    const line = body.insertRow();
    cell(line, row.href ? element("a", row.series, { href: row.href }) : row.series, "left");
    cell(line, row.file, "left");
    cell(line, element("span", row.grade, { className: `grade ${row.grade}` }), "left");
    cell(line, row.end, "left date");
    cell(line, row.policy, "left");
    cell(line, row.model, "left");
    cell(line, String(row.outliers ?? ""));
    cell(line, row.sa?.toFixed(2) ?? "");
    cell(line, row.growth?.toFixed(2) ?? "");
    cell(line, row.notes, "left");
  }
  byId("table").tBodies[0].replaceWith(body);
  const last = Math.min(first + PAGE, shown.length);
  byId("position").textContent = shown.length ? `${first + 1} to ${last} of ${shown.length}` : "No series matches";
  byId("previous").disabled = first === 0;
  byId("next").disabled = last === shown.length;
}

function filter() {
  const words = byId("search").value.toLowerCase().split(/\s+/);
  const group = byId("show").value;
  shown = rows.filter(
    (row) => (!group || row.grade === group || row.in.includes(group)) && words.every((word) => row.text.includes(word)),
  );
  first = 0;
  draw();
}

// Numbers sort by size, and the largest come first.
function sort(header) {
  const key = header.dataset.key;
  const before = header.getAttribute("aria-sort");
  const descending = before ? before === "ascending" : NUMERIC.has(key);
  const size = (row) => (row[key] === null ? -1 : Math.abs(row[key]));
  const compare = NUMERIC.has(key) ? (a, b) => size(a) - size(b) : (a, b) => collator.compare(a[key], b[key]);
  rows.sort((a, b) => (descending ? -1 : 1) * compare(a, b));
  for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", descending ? "descending" : "ascending");
  filter();
}

function turn(pages) {
  first += pages * PAGE;
  draw();
}

for (const header of document.querySelectorAll("th[data-key]")) header.onclick = () => sort(header);
for (const link of document.querySelectorAll("[data-show]")) {
  link.onclick = () => {
    byId("show").value = link.dataset.show;
    byId("search").value = "";
    filter();
  };
}
byId("search").oninput = byId("show").onchange = filter;
byId("previous").onclick = () => turn(-1);
byId("next").onclick = () => turn(1);
for (const link of document.querySelectorAll(".counts a")) {
  link.onclick = () => document.querySelector(`details${link.hash}`)?.setAttribute("open", "");
}
const age = Date.now() - Date.parse(byId("started").dateTime);
if (age > OLD) Object.assign(byId("age"), { hidden: false, textContent: `That was ${Math.round(age / DAY)} days ago.` });
filter();
