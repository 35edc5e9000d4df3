// The explorer's two kinds of panel: the scenarios, and a grid.

const KEYS = ["variable", "region", "regime", "sector"];
const LEVELS = ["baseline", "counterfactual"];
const MOST_BARS = 24;
const MOST_DOTS = 1000;

const finite = (value) => (Number.isFinite(value) ? value : NaN);

// The names of a row in these columns, without "all sectors" and the like.
function naming(columns, row, otherwise = "Total") {
  const parts = columns.filter((column) => column.cells[row] !== column.total);
  return parts.map((column) => nameOf(column, row)).join(", ") || otherwise;
}

function changeInWords(data, row, write) {
  const [value, low, high] = ["change_pct", "ci_low", "ci_high"].map(
    (name) => data.column(name)?.cells[row],
  );
  if (Number.isNaN(value)) return "no change in percent can be given";
  const band = low <= high ? ` (band ${write(low)}% to ${write(high)}%)` : "";
  return `${value > 0 && /[1-9∞]/.test(write(value)) ? "+" : ""}${write(value)}%${band}`;
}

function inWords(data, columns, row) {
  const [before, after, change] = [...LEVELS, "change_pct"].map(
    (name) => data.column(name).cells[row],
  );
  const levels = `from ${level(before)} to ${level(after)}`;
  return `${naming(columns, row)}: ${changeInWords(data, row, changeFormat([change]))}, ${levels}.`;
}

// The caveats on a scenario and an outcome that all these rows share.
function caveats(data, rows) {
  const shared = ({ notes, cells }) => notes && rows.every((row) => cells[row] === cells[rows[0]]);
  return data.columns
    .filter(shared)
    .map(({ notes, cells }) => notes[cells[rows[0]]])
    .join(" ");
}

function scenariosPanel(data, file, place) {
  const keys = ["scenario", ...KEYS].map(data.column);
  const [scenario, variable, region] = keys;
  const [change, low, high] = ["change_pct", "ci_low", "ci_high"].map(data.column);
  const first = Math.max(0, variable.labels.indexOf(variable.first));
  const wanted = new Map([
    [scenario, 0],
    [variable, first],
    [region, EVERY],
  ]);
  const lists = chooser(keys, wanted, true, update);
  const readout = make("p", { className: "readout", role: "status" });
  const about = make("p", { className: "note about" });
  const chart = barChart();
  const table = dataTable(data, file, draw);

  // One row is drawn among the other regions.
  function draw(rows, filter) {
    const chosen = rows.length === 1 ? rows[0] : null;
    readout.textContent = chosen === null ? "" : inWords(data, keys, chosen);
    if (chosen !== null) {
      const same = (row) =>
        keys.every((key) => key === region || key.cells[row] === key.cells[chosen]);
      [rows, filter] = [data.rows.filter(same), ""];
    }
    const ranked = rows.filter((row) => Number.isFinite(change.cells[row]));
    ranked.sort((a, b) => change.cells[b] - change.cells[a]);
    const half = MOST_BARS / 2;
    const cut = ranked.length > MOST_BARS + 8;
    const drawn = ranked.filter(
      (row, i) => !cut || i < half || i >= ranked.length - half || row === chosen,
    );
    const varying = keys.filter((key) => rows.some((row) => key.cells[row] !== key.cells[rows[0]]));
    const write = changeFormat(drawn.map((row) => change.cells[row]));
    const items = drawn.map((row) => ({
      name: naming(varying.length ? varying : [region], row),
      text: changeInWords(data, row, write),
      value: change.cells[row],
      low: finite(low.cells[row]),
      high: finite(high.cells[row]),
      chosen: row === chosen,
    }));
    if (cut) items.splice(half, 0, { name: "…", text: "", value: NaN, low: NaN, high: NaN });
    const fixed = keys.filter((key) => key !== scenario && !varying.includes(key));
    const under = varying.includes(scenario) ? "" : `, under “${nameOf(scenario, rows[0])}”`;
    const words = [
      rows.length && naming(fixed, rows[0], "Changes") + under,
      filter && `Rows that match “${filter}”`,
      cut && `The ${half} highest and ${half} lowest of ${count(ranked.length, "change")}`,
      items.some((item) => item.low <= item.high) && `Lines are ${low.level} bands`,
      !items.length && "There is no change to draw",
    ];
    chart.draw(items, words.filter(Boolean).join(". ") + ".");
  }

  function update() {
    const { rows, chosen } = lists.choose(data.rows);
    const open = keys.filter((key) => chosen.get(key) === EVERY);
    const banded = rows.some((row) => low.cells[row] <= high.cells[row]);
    about.textContent = caveats(data, rows);
    const numbers = [change, ...(banded ? [low, high] : []), ...LEVELS.map(data.column)];
    table.show(rows, [...(open.length ? open : [region]), ...numbers]);
  }

  place(
    make("div", { className: "fields" }, ...lists.elements),
    about,
    readout,
    chart.element,
    ...table.elements,
  );
  update();
}

function gridPanel(data, file, place) {
  const keys = KEYS.map(data.column);
  const numbers = ["change_pct", ...LEVELS].map(data.column);
  const axes = data.columns.slice(1, data.columns.indexOf(keys[0]));
  const [point, change, status, reason] = ["point", "change_pct", "status", "reason"].map(
    data.column,
  );
  const failed = (row) => labelOf(status, row) === "failed";
  const solved = data.rows.filter((row) => !failed(row));
  const failures = data.rows.filter(failed);
  const points = data.rows.filter((row) => point.cells[row] !== point.cells[row - 1]);
  const scattered = points.length < axes.reduce((size, axis) => size * axis.labels.length, 1);
  const wanted = new Map(keys.map((key) => [key, key.cells[solved[0]]]));
  const lists = chooser(keys, wanted, false, choose);
  const sliders = axes.map((axis) => slider(axis, move));
  if (scattered && axes.length > 1) sliders.push(pointSlider());
  const view = make("select", { name: "rows", onchange: update });
  view.append(
    new Option("Every outcome at this point", "point"),
    new Option("The chart's line", "line"),
  );
  const readout = make("p", { className: "readout", role: "status" });
  const about = make("p", { className: "note about" });
  const chart = lineChart();
  const table = dataTable(data, file);
  const worth = (axis) => (axis.labels.length > 1) * (axis.numeric ? axis.labels.length : 1);
  let along = axes.reduce((best, axis) => (worth(axis) > worth(best) ? axis : best));
  const middle = axes.map((axis) => axis.labels.length >> 1);
  let here = scattered ? (solved[0] ?? 0) : nearest(solved.length ? solved : points, middle);
  let outcome = [];

  // The axes' sliders alone may not reach every row of a table of points.
  function pointSlider() {
    const labels = points.map((row) => String(point.cells[row]));
    const cells = [];
    let position = -1;
    for (const row of data.rows) cells[row] = position += row === points[position + 1];
    return slider(
      { name: "point", heading: "Point number", labels, names: labels, cells },
      (_, to) => {
        here = points[to];
        update();
      },
    );
  }

  function nearest(rows, positions) {
    const apart = (row, { cells, labels }, i) =>
      Math.abs(cells[row] - positions[i]) / labels.length;
    const gap = (row) => axes.reduce((sum, axis, i) => sum + apart(row, axis, i), 0);
    return rows.reduce((best, row) => (gap(row) < gap(best) ? row : best));
  }

  // A table of points lacks some combinations, so the other sliders follow to the nearest.
  function move(axis, position) {
    const candidates = points.filter((row) => axis.cells[row] === position);
    here = nearest(
      candidates,
      axes.map(({ cells }) => cells[here]),
    );
    along = axis;
    update();
  }

  function choose() {
    outcome = solved.length ? lists.choose(solved).rows : [];
    about.textContent = caveats(data, outcome);
    update();
  }

  function update() {
    for (const one of sliders) one.show(here);
    const held = axes.filter((axis) => axis !== along);
    const inLine = (row) => held.every(({ cells }) => cells[row] === cells[here]);
    const line = [...outcome, ...failures]
      .filter(inLine)
      .sort((a, b) => along.cells[a] - along.cells[b]);
    const isHere = (row) => point.cells[row] === point.cells[here];
    const row = line.find(isHere);
    if (row === undefined) readout.textContent = "This point has no such outcome.";
    else
      readout.textContent = failed(row)
        ? `This point failed: ${nameOf(reason, row)}`
        : inWords(data, keys, row);
    // A long line is drawn through some of its points, and breaks wherever one has failed.
    const stride = Math.ceil(line.length / MOST_DOTS);
    const broken = (row, i) => i && status.cells[row] !== status.cells[line[i - 1]];
    const drawn = line.filter((row, i) => i % stride === 0 || isHere(row) || broken(row, i));
    const write = changeFormat(drawn.map((row) => change.cells[row]));
    const item = (row) => ({
      x: along.numeric ? Number(labelOf(along, row)) : along.cells[row],
      value: finite(change.cells[row]),
      name: `${along.heading} = ${nameOf(along, row)}`,
      text: changeInWords(data, row, write),
      failed: failed(row),
      chosen: isHere(row),
    });
    const step = Math.ceil(outcome.length / MOST_DOTS);
    const apart = scattered ? outcome.filter((row, i) => i % step === 0 && !inLine(row)) : [];
    const at = held.map((axis) => `${axis.heading} = ${nameOf(axis, here)}`).join(", ");
    const words = [
      (outcome.length ? naming(keys, outcome[0]) : "No point is solved") + (at && `, at ${at}`),
      drawn.some(failed) && "Crosses mark points that failed",
      apart.length &&
        `Grey dots are ${step > 1 ? "some of " : ""}the other points, and the sliders move to the nearest`,
    ];
    chart.draw(along, drawn.map(item), apart.map(item), words.filter(Boolean).join(". ") + ".");
    const rows = view.value === "line" ? line : data.rows.filter(isHere);
    const named = keys.filter((key) =>
      rows.some((row) => key.cells[row] !== key.total && labelOf(key, row)),
    );
    table.show(rows, [
      ...(view.value === "line" ? [along] : named),
      ...numbers,
      ...(rows.some(failed) ? [reason] : []),
    ]);
  }

  table.elements[0].prepend(field("Rows of the table", view));
  place(
    make("div", { className: "fields" }, ...(solved.length ? lists.elements : [])),
    about,
    make("div", { className: "fields sliders" }, ...sliders.map((one) => one.element)),
    ...[readout, chart.element, ...table.elements],
  );
  choose();
}

const notice = document.getElementById("explorer-status");
notice.textContent = "Loading…";
try {
  await loadBokeh();
  for (const packed of document.querySelectorAll(".panel > script")) {
    const { kind, file } = packed.parentElement.dataset;
    const name = file.replace(/^.*\/|\.\w+$/g, "") + "_selection.csv";
    const build = kind === "grid" ? gridPanel : scenariosPanel;
    build(await unpack(packed), name, (...elements) => packed.before(...elements));
  }
  notice.hidden = true;
} catch (error) {
  notice.textContent =
    "This browser cannot run the explorer. Its numbers are in the files named below.";
  throw error;
}
