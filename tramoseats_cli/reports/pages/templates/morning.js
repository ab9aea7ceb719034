"use strict";
// Only one page of rows is ever in the document, so ten thousand series cost no more than a hundred.
const PAGE = 100;
const DAY = 24 * 3600 * 1000;
const OLD = 1.5 * DAY; // a page this old means that a night was missed
const NUMERIC = new Set(["latest", "outliers", "sa", "growth"]);
const byId = (id) => document.getElementById(id);
const rows = JSON.parse(byId("data").textContent);
const collator = new Intl.Collator(undefined, { numeric: true });
let shown = rows;
let first = 0;

for (const row of rows) {
  const searched = [row.series, row.file, row.verdict, row.grade, row.end, row.policy, row.model, row.notes];
  row.text = searched.join(" ").toLowerCase();
}

function cell(line, content, className) {
  const element = line.insertCell();
  element.append(content);
  if (className) element.className = className;
  return element;
}

function element(tag, text, properties) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

function badge(word) {
  return element("span", word, { className: `grade ${word.replaceAll(" ", "-")}` });
}

function fill(some) {
  const body = document.createElement("tbody");
  for (const row of some) {
    const line = body.insertRow();
    cell(line, row.href ? element("a", row.series, { href: row.href }) : row.series, "left");
    cell(line, row.file, "left");
    cell(line, badge(row.verdict), "left");
    cell(line, badge(row.grade), "left");
    cell(line, row.end, "left date");
    cell(line, row.latest?.toFixed(2) ?? "");
    cell(line, row.policy, "left");
    cell(line, row.model, "left");
    cell(line, String(row.outliers ?? ""));
    cell(line, row.sa?.toFixed(2) ?? "");
    cell(line, row.growth?.toFixed(2) ?? "");
    if (!row.notes) continue;
    const below = Object.assign(body.insertRow(), { className: "notes" });
    cell(below, row.notes, "left soft").colSpan = line.cells.length;
  }
  byId("table").tBodies[0].replaceWith(body);
}

function draw() {
  fill(shown.slice(first, first + PAGE));
  remember();
  const last = Math.min(first + PAGE, shown.length);
  byId("position").textContent = shown.length ? `${first + 1} to ${last} of ${shown.length}` : "No series matches";
  byId("previous").disabled = first === 0;
  byId("next").disabled = last === shown.length;
}

// The view is kept with the browser's history, so that Back from a series' page returns to it.
function remember() {
  const sorted = document.querySelector("th[aria-sort]");
  const order = sorted && [sorted.dataset.key, sorted.getAttribute("aria-sort")];
  history.replaceState({ search: byId("search").value, group: byId("show").value, order, first }, "");
}

function recall() {
  const view = history.state ?? { search: "", group: "", order: null, first: 0 };
  byId("search").value = view.search;
  byId("show").value = view.group;
  if (view.order) sortBy(...view.order);
  filter();
  if (view.first < shown.length) turn(view.first / PAGE);
}

function filter() {
  const words = byId("search").value.toLowerCase().split(/\s+/);
  const group = byId("show").value;
  const isInGroup = (row) => !group || [row.verdict, row.grade, ...row.in].includes(group);
  shown = rows.filter((row) => isInGroup(row) && words.every((word) => row.text.includes(word)));
  first = 0;
  draw();
}

// Numbers sort by size, and the largest come first.
function sort(header) {
  const key = header.dataset.key;
  const before = header.getAttribute("aria-sort");
  const isDescending = before ? before === "ascending" : NUMERIC.has(key);
  sortBy(key, isDescending ? "descending" : "ascending");
  filter();
}

function sortBy(key, direction) {
  const size = (row) => (row[key] === null ? -1 : Math.abs(row[key]));
  const compare = NUMERIC.has(key) ? (a, b) => size(a) - size(b) : (a, b) => collator.compare(a[key], b[key]);
  rows.sort((a, b) => (direction === "descending" ? -1 : 1) * compare(a, b));
  for (const header of document.querySelectorAll("th[data-key]")) {
    if (header.dataset.key === key) header.setAttribute("aria-sort", direction);
    else header.removeAttribute("aria-sort");
  }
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
addEventListener("hashchange", remember); // a link within the page starts a new entry in the history
addEventListener("beforeprint", () => fill(shown));
addEventListener("afterprint", draw);
const age = Date.now() - Date.parse(byId("started").dateTime);
if (age > OLD) Object.assign(byId("age"), { hidden: false, textContent: `That was ${Math.round(age / DAY)} days ago.` });
recall();

{% include "folds.js" %}
