// The explorer's lists, sliders and table. Strings reach the page as text, never as HTML.

const EVERY = -1;
const PAGE_ROWS = 15;

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

let fields = 0;
function field(heading, control, ...after) {
  control.id = `field-${++fields}`;
  const label = make("label", { htmlFor: control.id }, heading);
  return make("div", { className: "field" }, label, control, ...after);
}

// A list for each column, which offers what the lists before it leave. `wanted` maps a column to
// a label's position or to EVERY. A choice that cannot be met is remembered for when it can.
function chooser(columns, wanted, offerEvery, changed) {
  const lists = columns.map((column) => {
    const select = make("select", { name: column.name });
    select.onchange = () => {
      wanted.set(column, Number(select.value));
      changed();
    };
    return { column, select, element: field(column.heading, select) };
  });

  function offer({ column, select, element }, present) {
    const { total } = column;
    const codes = [...present].sort((a, b) => (b === total) - (a === total) || a - b);
    if (offerEvery && codes.length > 1) codes.unshift(EVERY);
    if (select.offered !== String(codes)) {
      const every = `Every ${column.heading.toLowerCase()}`;
      select.replaceChildren();
      for (const code of codes) select.add(new Option(column.names[code] ?? every, code));
      select.offered = String(codes);
    }
    element.hidden = column.labels.every((label, code) => code === total || !label);
    select.value = [wanted.get(column), total, codes[0]].find((code) => codes.includes(code));
    return Number(select.value);
  }

  return {
    elements: lists.map((list) => list.element),
    choose(rows) {
      const chosen = new Map();
      for (const list of lists) {
        const { cells } = list.column;
        const code = offer(list, new Set(rows.map((row) => cells[row])));
        if (code !== EVERY) rows = rows.filter((row) => cells[row] === code);
        chosen.set(list.column, code);
      }
      return { rows, chosen };
    },
  };
}

function slider(axis, moved) {
  const last = axis.labels.length - 1;
  const input = make("input", { type: "range", name: axis.name, max: last, disabled: !last });
  const output = make("span", { className: "value", ariaHidden: "true" });
  input.oninput = () => moved(axis, input.valueAsNumber);
  return {
    element: field(axis.heading, input, output),
    show(row) {
      input.value = axis.cells[row];
      input.ariaValueText = output.textContent = nameOf(axis, row);
    },
  };
}

// Rows to filter, sort, page through and download. `filtered` hears of those that pass the filter.
function dataTable(data, file, filtered = () => {}) {
  let given = [];
  let columns = [];
  let rows = [];
  let sorted = null;
  let direction = 1;
  let first = 0;
  let change;
  const search = make("input", { type: "search", oninput: refresh });
  const save = make("button", { onclick: () => download(data, rows, file) }, "Download CSV");
  const head = make("tr");
  const body = make("tbody");
  const status = make("span", { role: "status" });
  const turner = (text, by) => make("button", { onclick: () => turn(first + by) }, text);
  const back = turner("Previous", -PAGE_ROWS);
  const on = turner("Next", PAGE_ROWS);
  const scroll = make(
    "div",
    { className: "scroll" },
    make("table", {}, make("thead", {}, head), body),
  );
  const kind = (column) => (column.labels && !column.numeric ? "text" : "number");

  function cell(column, row) {
    const value = column.cells[row];
    const write = ["baseline", "counterfactual"].includes(column.name) ? level : change;
    const text = column.labels ? nameOf(column, row) : write(value);
    const title = column.labels ? labelOf(column, row) : csvNumber(value, data.digits);
    return make("td", { className: kind(column), title }, text);
  }

  function turn(to) {
    if (to < 0 || (to && to >= rows.length)) return;
    first = to;
    const page = rows.slice(first, first + PAGE_ROWS);
    body.replaceChildren(...page.map((row) => make("tr", {}, ...columns.map((c) => cell(c, row)))));
    const paged = rows.length > PAGE_ROWS;
    const last = first + page.length;
    status.textContent = (paged ? `${first + 1} to ${last} of ` : "") + count(rows.length, "row");
    back.hidden = on.hidden = !paged;
    // A button that is truly disabled would drop the keyboard's place.
    back.ariaDisabled = !first;
    on.ariaDisabled = last === rows.length;
  }

  // Each word must be in the name or the code of some column.
  function matching() {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    return words.reduce(
      (left, word) => {
        const tests = columns
          .filter((column) => column.labels)
          .map(({ labels, names, cells }) => {
            const has = labels.map((label, i) =>
              `${label} ${names[i]}`.toLowerCase().includes(word),
            );
            return (row) => has[cells[row]];
          });
        return left.filter((row) => tests.some((test) => test(row)));
      },
      [...given],
    );
  }

  function sort({ labels, numeric, names, cells }) {
    let key = (row) => cells[row];
    if (labels && !numeric) {
      const { compare } = new Intl.Collator("en", { numeric: true });
      const place = new Map([...names].sort(compare).map((name, i) => [name, i]));
      key = (row) => place.get(names[cells[row]]);
    }
    const blank = (row) => Number.isNaN(cells[row]); // last, in either direction
    rows.sort((a, b) => blank(a) - blank(b) || direction * (key(a) - key(b)) || 0);
  }

  function refresh() {
    rows = matching();
    filtered(rows, search.value.trim());
    if (columns.includes(sorted)) sort(sorted);
    columns.forEach((column, i) => {
      const order = direction > 0 ? "ascending" : "descending";
      head.children[i].ariaSort = column === sorted ? order : null;
    });
    turn(0);
  }

  function heading(column) {
    const onclick = () => {
      direction = sorted === column ? -direction : 1;
      sorted = column;
      refresh();
    };
    const button = make("button", { onclick }, column.heading);
    return make("th", { scope: "col", className: kind(column) }, button);
  }

  return {
    elements: [
      make("div", { className: "tools" }, field("Filter the rows", search), save),
      watchWidth(scroll),
      make("div", { className: "pages" }, status, back, on),
    ],
    show(someRows, someColumns) {
      [given, columns] = [someRows, someColumns];
      const { cells } = data.column("change_pct");
      change = changeFormat(given.map((row) => cells[row]));
      head.replaceChildren(...columns.map(heading));
      refresh();
    },
  };
}
