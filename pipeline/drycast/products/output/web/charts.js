// A chosen place's two charts. Text goes in only as text, never as markup.
"use strict";

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function drawn(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

// The reverse of `packed` in interactive.py.
async function unpacked(text) {
  const zipped = new Blob([Uint8Array.from(atob(text), letter => letter.charCodeAt(0))]);
  const stream = zipped.stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const codes = new Uint16Array(bytes.length / 2);
  return codes.map((_, i) => bytes[i] + 256 * bytes[codes.length + i]);
}

// Gives a function from a place's number to its lines, in which a gap is NaN.
async function linesOf({ shape: [places, lines, steps], scale, codes }) {
  const values = Float32Array.from(await unpacked(codes), code => code ? (code - 1) / scale : NaN);
  return place => Array.from({ length: place < places ? lines : 0 }, (_, line) => {
    const first = (place * lines + line) * steps;
    return [...values.subarray(first, first + steps)];
  });
}

// `lines` have values, a kind (their CSS class) and a name. `ticks` name the steps.
function lineChart(lines, ticks, least, most, title) {
  const width = Math.min(Math.max(document.getElementById("rain-chart").clientWidth, 320), 600);
  const [height, left, right, top, bottom] = [width * 0.42 + 60, 38, 28, 8, 24];
  const rough = (most - least) / 5, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find(times => times * power >= rough);
  [least, most] = [Math.floor(least / step) * step, Math.ceil(most / step) * step];
  const x = i => left + (width - left - right) * i / Math.max(ticks.length - 1, 1);
  const y = value => top + (height - top - bottom) * (most - value) / (most - least);
  const chart = drawn("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": title });
  for (let value = least; value <= most; value += step) {
    chart.append(
      drawn("line", { class: "rule", x1: left, x2: width - right, y1: y(value), y2: y(value) }),
      drawn("text", { x: left - 5, y: y(value) + 4, "text-anchor": "end" }, value),
    );
  }
  const every = Math.ceil(ticks.length * Math.max(...ticks.map(tick => tick.length + 2)) * 7.5 / (width - left - right));
  ticks.forEach((tick, i) => {
    if (i % every === every - 1) chart.append(drawn("text", { x: x(i), y: height - 6, "text-anchor": "middle" }, tick));
  });
  for (const { values, kind, name } of lines) {
    const d = values.map((value, i) => {
      const at = `${x(i).toFixed(1)} ${y(value).toFixed(1)}`;
      return isNaN(value) ? "" : isNaN(values[i - 1]) ? `M${at}l0 0` : `L${at}`;
    }).join("");
    if (d) chart.append(drawn("path", { class: kind, d }, drawn("title", {}, name)));
  }
  return chart;
}

const known = values => values.filter(value => !isNaN(value));

function rainChart(seasons, { seasons: names, dekads }) {
  if (!known(seasons.flat()).length) return null;
  const past = seasons.slice(0, -1);
  const usual = dekads.map((_, i) => {
    const totals = known(past.map(season => season[i]));
    return totals.reduce((a, b) => a + b, 0) / totals.length;
  });
  const lines = [
    ...past.map((values, n) => ({ values, kind: "past", name: names[n] })),
    { values: usual, kind: "usual", name: "The mean of past years" },
    { values: seasons.at(-1), kind: "now", name: names.at(-1) },
  ].map(line => ({ ...line, values: [0, ...line.values] }));
  return lineChart(lines, ["", ...dekads], 0, Math.max(10, ...known(seasons.flat())), "Rain against past years");
}

function plumeChart(paths, outlook, observed, { scenarios }) {
  if (!outlook || !known(outlook).length) return null;
  const failure = 50;
  const lines = [
    { values: outlook.map(() => failure), kind: "limit", name: "Crop failure" },
    ...paths.map((values, n) => ({ values, kind: "past", name: `With the weather of ${scenarios[n]}` })),
    { values: outlook.map((value, i) => i >= observed - 1 ? value : NaN), kind: "ahead", name: "The Outlook" },
    { values: outlook.slice(0, observed), kind: "now", name: "So far" },
  ];
  const ticks = outlook.map((_, i) => `day ${10 * (i + 1)}`);
  return lineChart(lines, ticks, Math.min(failure - 10, ...known(paths.flat())), 100, "How the season could end");
}
