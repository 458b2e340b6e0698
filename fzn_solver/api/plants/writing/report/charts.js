// Elements, tables and charts. Names only ever become text nodes, never markup.

// As many labels as fit under a chart on a phone.
const MOST_LABELS = 4;
// In a chart's units: a period is 1 wide.
const HEIGHT = 100;
const BAR_MARGIN = 0.14;

const decimals = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });
const digits = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const amount = (value) => (Math.abs(value) < 1 ? digits : decimals).format(value);
const sum = (values) => values.reduce((total, value) => total + value, 0);

function html(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

// A series has a style and a name, and is bars from `base` to `top`, a line of `steps`, level `marks`, or a
// `band` of full height. Each is one path, so a chart costs the same few nodes for any horizon.
function outline({ top, base, steps, marks, band }, y) {
  const box = (t, margin, from, to) => `M${t + margin} ${from}h${1 - 2 * margin}V${to}H${t + margin}z`;
  if (steps) return steps.map((value, t) => `${t ? "V" : "M0 "}${y(value)}h1`).join("");
  if (marks) return marks.map((value, t) => (value ? `M${t} ${y(value)}h1` : "")).join("");
  if (band) return band.map((isOn, t) => (isOn ? box(t, 0, 0, HEIGHT) : "")).join("");
  const bar = (t, from, to) => (to > from ? box(t, BAR_MARGIN, y(from), y(to)) : "");
  return top.map((value, t) => bar(t, base?.[t] ?? 0, value)).join("");
}

function extent(series) {
  const values = series.flatMap((each) => each.top ?? each.steps ?? each.marks ?? []);
  const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b), 0));
  return [low, high > low ? high : 1];
}

// It stretches to any box, so nothing is redrawn for a phone or for paper.
function plot(series, length, [low, high] = extent(series)) {
  const y = (value) => +((HEIGHT * (high - value)) / (high - low)).toFixed(2);
  const paths = series.map((each) => svg("path", { class: classOf(each), d: outline(each, y) }));
  return svg("svg", { viewBox: `0 0 ${length} ${HEIGHT}`, preserveAspectRatio: "none", "aria-hidden": true }, ...paths);
}

const classOf = (series) => (series.steps || series.marks ? `${series.style} line` : series.style);

function roundTicks([low, high]) {
  const rough = (high - low) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.floor(low / step);
  return Array.from({ length: Math.ceil(high / step) - first + 1 }, (_, k) => (first + k) * step);
}

// `columns` maps each heading to its cells by period. The chart shows a period's cells under the pointer.
function chart(series, periods, columns) {
  const ticks = roundTicks(extent(series));
  const drawing = plot(series, periods.length, [ticks[0], ticks.at(-1)]);
  periods.forEach((period, t) => {
    const lines = Object.entries(columns).map(([heading, cells]) => `${heading}: ${cellText(cells[t])}`);
    const title = svg("title", {}, [period, ...lines].join("\n"));
    drawing.append(svg("rect", { x: t, width: 1, height: HEIGHT }, title));
  });
  const every = Math.ceil(periods.length / MOST_LABELS);
  const labels = html("div", "periods");
  for (let t = 0; t < periods.length; t += every) {
    const label = labels.appendChild(html("span", every > 1 ? "ticked" : "", periods[t]));
    label.style.left = `${(100 * (every > 1 ? t + 0.5 : t)) / periods.length}%`;
    label.style.width = `${(100 * every) / periods.length}%`;
  }
  const shown = series.filter((each) => each.steps || outline(each, Number));
  const legend = shown.map((each) => html("span", "", html("i", classOf(each)), each.name));
  const scale = html("div", "scale", ...ticks.map((tick) => html("span", "", amount(tick))));
  const grid = html("div", "grid", ...ticks.map(() => html("i")));
  return html("figure", "", html("figcaption", "legend", ...legend), scale, html("div", "plot", grid, drawing), labels);
}

const cellText = (cell) => (typeof cell === "number" ? amount(cell) : cell || "–");

function table(periods, columns) {
  const entries = Object.entries(columns);
  const kind = (cells) => (cells.some((cell) => typeof cell === "number") ? "" : "words");
  const headings = entries.map(([heading, cells]) => html("th", kind(cells), heading));
  const kinds = headings.map((heading) => heading.className);
  const rows = periods.map((period, t) => {
    const cells = entries.map(([heading, own], k) => {
      const tone = !own[t] ? "muted" : heading === "Late" || heading === "Overtime" ? "bad" : "";
      return html("td", `${kinds[k]} ${tone}`, cellText(own[t]));
    });
    return html("tr", "", html("th", "", period), ...cells);
  });
  const head = html("thead", "", html("tr", "", html("th", "", "Period"), ...headings));
  return Object.assign(html("div", "scroll", html("table", "", head, html("tbody", "", ...rows))), { tabIndex: 0 });
}

