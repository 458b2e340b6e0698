// The lists of machines and items. A row is built when it is first shown, and its chart when it is first opened.

const { full, periods, items, machines, lots } = JSON.parse(document.getElementById("figures").textContent);

// Few enough that the items are not far below the machines, and that typing in a search box never waits.
const MACHINES_SHOWN = 12;
const ITEMS_SHOWN = 40;
// Hundreds of charts and tables at once would freeze the page.
const MOST_OPENED = 60;

for (const owner of [...items, ...machines]) owner.lots = [];
for (const [item, machine, period, quantity, setup] of lots) {
  const lot = { item: items[item], machine: machines[machine], period, quantity, setup };
  lot.item.lots.push(lot);
  lot.machine?.lots.push(lot);
}
for (const item of items) {
  item.sources = [...new Set(item.lots.map((lot) => lot.machine?.name ?? "bought"))].join(", ");
  item.isLate = item.late.some(Boolean);
}

function byPeriod(own, fold) {
  const groups = periods.map(() => []);
  for (const lot of own) groups[lot.period].push(lot);
  return groups.map(fold);
}

function lotsInWords(own, words) {
  const notes = { new: ["", " (setup only)"], carried: [" (carried)", " (setup kept)"] };
  const describe = (lot) => words(lot) + notes[lot.setup][+!lot.quantity];
  const carriedFirst = (a, b) => (b.setup === "carried") - (a.setup === "carried");
  return byPeriod(own, (group) => group.sort(carriedFirst).map(describe).join(", "));
}

const withoutZeros = (columns) => Object.fromEntries(Object.entries(columns).filter(([, own]) => own.some(Boolean)));

// `detail` returns the series of the large chart and the columns of the table.
function row(cells, strip, detail) {
  const node = html("details", "", html("summary", "columns", ...cells, strip));
  const fill = () => {
    if (node.children.length > 1) return;
    const [series, columns] = detail();
    node.append(html("div", "detail", chart(series, periods, columns), table(periods, columns)));
  };
  node.firstChild.addEventListener("click", fill);
  node.addEventListener("toggle", fill);
  return node;
}

function machineRow({ name, totals, capacity, load, setup_time, overtime, lots: own }) {
  const levels = capacity.map((most, t) => {
    if (!most || overtime[t]) return most ? "overtime" : "closed";
    return load[t] >= full * most ? "full" : load[t] >= most / 2 ? "busy" : load[t] ? "light" : "idle";
  });
  const strip = [...new Set(levels)].map((style) => {
    const [base, top] = style === "closed" ? [0.4, 0.6] : [0, 1];
    return { style, base: levels.map(() => base), top: levels.map((level) => (level === style ? top : 0)) };
  });
  const cells = [
    html("span", "name", html("b", "", name)),
    html("span", "", totals[0]),
    html("span", sum(overtime) ? "bad" : "muted", totals[1]),
  ];
  return row(cells, plot(strip, periods.length, [0, 1]), () => [
    [
      { style: "run", name: "production", top: load.map((all, t) => Math.min(all, capacity[t])), base: setup_time },
      { style: "setup", name: "setups", top: setup_time },
      { style: "overtime", name: "overtime", top: load, base: capacity },
      { style: "closed", name: "closed", band: capacity.map((most) => !most) },
      { style: "capacity", name: "capacity", steps: capacity },
    ],
    {
      Capacity: capacity.map((most) => most || "closed"),
      Load: load,
      ...withoutZeros({ Setups: setup_time, Overtime: overtime }),
      Lots: lotsInWords(own, (lot) => `${lot.item.name}\u00a0×\u00a0${amount(lot.quantity)}`),
    },
  ]);
}

function itemRow({ name, sources, isLate, demand, used, arrived, stock, late, lots: own }) {
  const started = byPeriod(own, (group) => sum(group.map((lot) => lot.quantity)));
  const strip = [
    { style: "late", name: "late", band: late },
    { style: "lots", name: "lots started", top: started },
    { style: "stock", name: "closing stock", steps: stock },
  ];
  const badge = isLate ? [html("span", "badge infeasible", "late")] : [];
  const cells = [
    html("span", "name", html("b", "", name), ...badge, html("span", "muted", sources)),
    html("span", "", amount(own.filter((lot) => lot.quantity).length)),
    html("span", "", amount(sum(started))),
  ];
  const where = (lot) => (lot.machine ? `on ${lot.machine.name}` : "bought");
  const need = { style: "need", name: used.some(Boolean) ? "demand and use" : "demand" };
  return row(cells, plot(strip, periods.length), () => [
    [...strip, { ...need, marks: demand.map((sold, t) => sold + used[t]) }],
    {
      ...withoutZeros({ Demand: demand, Used: used, Arrived: arrived }),
      Stock: stock,
      ...withoutZeros({ Late: late }),
      "Lots started": lotsInWords(own, (lot) => `${amount(lot.quantity)} ${where(lot)}`),
    },
  ]);
}

// Returns a function that opens one entry's row, whatever was searched for.
function list(section, entries, build, most) {
  const part = (selector) => section.querySelector(selector);
  const [search, lateOnly, rows] = [part("[type=search]"), part("[type=checkbox]"), part(".rows")];
  const [status, more, openAll] = [part("[role=status]"), part(".show-all"), part(".open-all")];
  const rowOf = (entry) => (entry.row ??= build(entry));
  const show = (limit = most) => {
    const wanted = search.value.trim().toLowerCase();
    const isNamed = (entry) => entry.name.toLowerCase() === wanted;
    const found = entries
      .filter((entry) => [entry.name, entry.sources].some((text) => text?.toLowerCase().includes(wanted)))
      .filter((entry) => entry.isLate || !lateOnly?.checked)
      .sort((a, b) => isNamed(b) - isNamed(a));
    rows.replaceChildren(...found.slice(0, limit).map(rowOf));
    if (found.length === 1) rowOf(found[0]).open = true;
    openAll.hidden = rows.children.length > MOST_OPENED;
    more.hidden = found.length <= limit;
    const matches = found.length < entries.length ? `${amount(found.length)} of ${amount(entries.length)} match` : "";
    status.textContent = more.hidden ? matches : `The first ${limit} of ${amount(found.length)}`;
  };
  section.addEventListener("input", () => show());
  more.addEventListener("click", () => show((most = Infinity)));
  openAll.addEventListener("click", () => {
    const shouldOpen = openAll.classList.toggle("is-on");
    openAll.textContent = shouldOpen ? "Close all" : "Open all";
    for (const each of rows.children) each.open = shouldOpen;
  });
  addEventListener("beforeprint", () => show(Infinity));
  addEventListener("afterprint", () => show());
  rowOf(entries[0]).open = true;
  show();
  return (entry) => {
    search.value = entry.name;
    rowOf(entry).open = true;
    show();
  };
}

if (machines.length) list(document.getElementById("machines"), machines, machineRow, MACHINES_SHOWN);
const reveal = list(document.getElementById("items"), items, itemRow, ITEMS_SHOWN);
for (const link of document.querySelectorAll("[data-item]")) {
  link.addEventListener("click", () => reveal(items[link.dataset.item]));
}
