// Tables that sort and search, and folds that open for printing.
"use strict";

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  body.append(...[...body.rows].sort((first, second) => {
    const a = first.cells[heading.cellIndex], b = second.cells[heading.cellIndex];
    if (!a.textContent || !b.textContent) return !a.textContent - !b.textContent;  // blanks last
    const numeric = "number" in a.dataset && "number" in b.dataset;
    return sign * (numeric ? a.dataset.number - b.dataset.number : a.textContent.localeCompare(b.textContent, "en", { numeric: true }));
  }));
}

function addSearch(table) {
  const plain = text => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const box = Object.assign(document.createElement("input"), {
    type: "search", placeholder: "Search this table", ariaLabel: "Search this table",
  });
  box.addEventListener("input", () => {
    for (const row of table.tBodies[0].rows) row.hidden = !plain(row.textContent).includes(plain(box.value));
  });
  table.parentNode.before(box);
}

for (const table of document.querySelectorAll(".listing table")) {
  for (const heading of table.tHead.rows[0].cells) heading.addEventListener("click", () => sortBy(heading));
  if (table.rows.length > 20) addSearch(table);
}
addEventListener("beforeprint", () => {
  for (const fold of document.querySelectorAll("details.printed")) fold.open = true;
});
