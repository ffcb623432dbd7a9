// Choosing a place: on the map, in a table, in the list, or among the worst.

function chip(colour) {
  const made = element("i", { className: "chip", hidden: !colour });
  made.style.background = colour;
  return made;
}

function showPlace(places, lines, place) {
  const fill = (id, ...children) => document.getElementById(id).replaceChildren(...children);
  const { charts, headings, averaged } = places, facts = places.facts[place] ?? [];
  document.getElementById("place").value = place;
  fill("place-name", places.names[place]);
  fill("place-status", chip(places.colours[place]), places.status[place]);
  fill("facts", ...facts.flatMap((fact, n) => fact
    ? [element("div", {}, element("dt", {}, headings[n]), element("dd", {}, fact))] : []));

  const omitted = place >= charts.rain.shape[0] && "To keep this page small, only the worst places have charts.";
  const rain = rainChart(lines.rain(place), charts);
  fill("rain-chart", rain ?? "");
  fill("rain-about", omitted || (rain
    ? "Red is this season, grey each past year, and the dashes their mean." : "There is no rain to show."));
  const plume = plumeChart(lines.plume(place), lines.outlook(place)[0], charts.observed[place], charts);
  fill("plume-chart", plume ?? "");
  fill("plume-about", omitted || (plume
    ? `By days since sowing${averaged ? ", averaged over the land" : ""}. Red is the season so far, and then the Outlook; `
      + "grey is how it would end with each past year's weather. Below 50 is crop failure."
      + (charts.observed[place] ? "" : " A year whose rain would bring no start stays at 0.")
      + (places.unsure[place] ? " This forecast has no demonstrated skill." : "")
    : "There is no forecast, as the season has mostly not started here or the data are lacking."));
}

// Gives the rows that stand for a place. The main table has labels, and the others names.
function linkRows(places, choose) {
  const rows = new Map();
  for (const row of document.querySelectorAll("#places tbody tr")) {
    const [first, second] = row.cells, name = first.textContent;
    const table = row.closest(".listing"), main = table.previousElementSibling.id === "panel";
    const place = table.id === "table-summary" && !main ? -1 : (main ? places.names : places.given).indexOf(name);
    if (place < 0) continue;
    first.replaceChildren(element("button", {}, name));
    if (main) second.prepend(chip(places.colours[place]));
    row.classList.add("choosable");
    row.addEventListener("click", () => {
      choose(place);
      document.getElementById("places").scrollIntoView({ behavior: "smooth" });
    });
    rows.set(row, place);
  }
  return rows;
}

(async () => {
  const { map, places } = JSON.parse(document.getElementById("data").textContent);
  const lines = {};
  for (const name of ["rain", "plume", "outlook"]) lines[name] = await linesOf(places.charts[name]);
  let explorer = null;
  const rows = linkRows(places, choose);

  function choose(place) {
    showPlace(places, lines, place);
    for (const [row, own] of rows) row.classList.toggle("chosen", own === place);
    explorer?.mark(place);
  }

  const list = document.getElementById("place");
  const alphabetical = [...places.names.entries()].sort((a, b) => a[1].localeCompare(b[1]));
  list.append(...alphabetical.map(([place, name]) => new Option(name, place)));
  list.hidden = places.names.length === 1;
  list.addEventListener("change", () => choose(+list.value));
  for (const link of document.querySelectorAll("[data-place]")) link.onclick = () => choose(+link.dataset.place);
  document.getElementById("panel").hidden = false;
  choose(places.first);

  if (map) {
    try {
      const opened = new Explorer(map, places, choose);
      await opened.open();
      (explorer = opened).mark(+list.value);
    } catch (error) {
      document.getElementById("explorer").hidden = true;  // which brings the still map back
      throw error;
    }
  }
  document.body.dataset.ready = "";
})();
