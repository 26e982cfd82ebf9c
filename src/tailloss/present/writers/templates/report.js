// Search and sorting. A table's rows are kept as data, and only those on show are drawn.
const LONG_TEXT = 24; // characters from which a cell may wrap
const MORE_ROWS = 100;
const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const whole = (count) => count.toLocaleString("en");
const collator = new Intl.Collator("en", { numeric: true });
const RATINGS = "AAA AA+ AA AA- A+ A A- BBB+ BBB BBB- BB+ BB BB- B+ B B- CCC+ CCC CCC- CC C".split(" ");

function element(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

async function unpack(packed) {
  const binary = atob(packed);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < binary.length; i++) bytes[i] = binary.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

class Sheet {
  constructor(block) {
    this.block = block;
    this.body = block.querySelector("tbody");
    this.headers = [...block.querySelectorAll('th[scope="col"]')];
    this.numeric = this.headers.map((header) => header.classList.contains("number"));
    this.firstRows = Number(block.dataset.first ?? Infinity);
    this.limit = this.firstRows;
    this.words = [];
    this.more = block.querySelector(".paging button");
  }

  // A row is a list of cells, or the heading of a panel.
  async load() {
    const texts = (row) => [...row.cells].map((cell) => cell.textContent);
    const given = this.block.dataset.rows
      ? await unpack(this.block.dataset.rows)
      : [...this.body.rows].map((row) => (row.className === "panel" ? row.textContent : texts(row)));
    let panel = { title: "", place: 0 };
    this.rows = [];
    for (const cells of given) {
      if (typeof cells === "string") panel = { title: cells, place: panel.place + 1 };
      else this.rows.push({ cells, panel });
    }
    this.sorted = this.rows;
    if (this.rows.length > 2 && this.block.closest(".searched")) this.offerSorting();
    this.more?.addEventListener("click", () => {
      this.limit += MORE_ROWS;
      this.draw();
    });
    if (this.more) this.draw();
    return this;
  }

  offerSorting() {
    this.headers.forEach((header, column) => {
      if (!header.textContent) return;
      const button = element("button", { type: "button", textContent: header.textContent });
      button.addEventListener("click", () => this.sortBy(column));
      header.replaceChildren(button);
    });
  }

  // Numbers start with the largest and text with A. A third click restores the first order.
  sortBy(column) {
    const header = this.headers[column];
    const turns = this.numeric[column] ? ["descending", "ascending"] : ["ascending", "descending"];
    const direction = turns[turns.indexOf(header.getAttribute("aria-sort")) + 1];
    for (const other of this.headers) other.removeAttribute("aria-sort");
    if (direction) header.setAttribute("aria-sort", direction);
    this.sorted = direction ? this.inOrder(column, direction === "ascending" ? 1 : -1) : this.rows;
    this.draw();
  }

  // Rows stay under their panel, and empty cells go last in both directions.
  inOrder(column, sign) {
    const keys = this.sortKeys(column);
    const empty = keys.map((key) => key === "" || Number.isNaN(key));
    const compare = typeof keys[0] === "number" ? (a, b) => a - b : collator.compare;
    const before = (i, j) =>
      this.rows[i].panel.place - this.rows[j].panel.place ||
      empty[i] - empty[j] ||
      (empty[i] ? 0 : sign * compare(keys[i], keys[j]));
    return [...keys.keys()].sort(before).map((i) => this.rows[i]);
  }

  sortKeys(column) {
    const texts = this.rows.map((row) => row.cells[column]);
    if (this.numeric[column]) {
      return texts.map((text) => parseFloat(text.replaceAll(",", "").replace("∞", "Infinity")));
    }
    if (this.headers[column].textContent !== "Rating") return texts;
    return texts.map((text) => RATINGS.indexOf(text.replace(" (assumed)", "")) + 1 || NaN);
  }

  // Keep the rows that hold every word, and return how many there are.
  filter(words) {
    this.words = words;
    this.limit = this.firstRows;
    const count = this.draw();
    this.block.hidden = words.length > 0 && count === 0;
    return count;
  }

  draw() {
    const matches = (row) => {
      row.text ??= plain(`${row.cells.join(" ")} ${row.panel.title}`);
      return this.words.every((word) => row.text.includes(word));
    };
    const found = this.words.length ? this.sorted.filter(matches) : this.sorted;
    const shown = found.slice(0, this.limit);
    const lines = document.createDocumentFragment();
    shown.forEach((row, i) => {
      if (row.panel.title && row.panel !== shown[i - 1]?.panel) lines.append(this.heading(row.panel));
      lines.append(this.line(row));
    });
    this.body.replaceChildren(lines);
    if (this.more) {
      this.more.hidden = shown.length === found.length;
      this.more.previousElementSibling.textContent = `${whole(shown.length)} of ${whole(found.length)} rows.`;
    }
    return found.length;
  }

  heading(panel) {
    const line = element("tr", { className: "panel" });
    line.append(element("th", { colSpan: this.headers.length, textContent: panel.title }));
    return line;
  }

  line(row) {
    const line = element("tr");
    row.cells.forEach((text, column) => {
      const kind = text.length > LONG_TEXT ? "long" : "";
      line.append(element("td", { className: this.numeric[column] ? "number" : kind, textContent: text }));
    });
    return line;
  }
}

function filterPage(sheets, typed) {
  const words = plain(typed).split(/\s+/).filter(Boolean);
  let total = 0;
  for (const section of document.querySelectorAll(".searched")) {
    let count = 0;
    for (const sheet of sheets) if (section.contains(sheet.block)) count += sheet.filter(words);
    section.hidden = words.length > 0 && count === 0;
    total += count;
  }
  document.body.classList.toggle("searching", words.length > 0);
  document.getElementById("found").value = words.length ? `${whole(total)} ${total === 1 ? "row" : "rows"}` : "";
}

const blocks = [...document.querySelectorAll(".block")].filter((block) => block.querySelector("tbody"));
Promise.all(blocks.map((block) => new Sheet(block).load())).then((sheets) => {
  const search = document.getElementById("search");
  search.addEventListener("input", () => filterPage(sheets, search.value));
  if (search.value) filterPage(sheets, search.value);
  document.body.classList.add("ready");
});
