// Search and sorting. A table's rows are kept as data, and only those on show are drawn.
const LONG_TEXT = 24; // characters from which a cell may wrap
const MANY_LINES = 200; // from which only those in view are drawn
const WINDOW = 120; // lines
const MARGIN = 20; // lines above those in view
const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const whole = (count) => count.toLocaleString("en");
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
const collator = new Intl.Collator("en", { numeric: true });
const RATINGS = "AAA AA+ AA AA- A+ A A- BBB+ BBB BBB- BB+ BB BB- B+ B B- CCC+ CCC CCC- CC C".split(" ");
let isPrinting = false;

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

// A file's own columns come as text. Return their numbers, if most of their cells are numbers.
function numbersIn(texts) {
  const bare = texts.map((text) => text.replace(/[\s%'’]/g, "").replace("−", "-"));
  const read = (pattern, thousands) =>
    bare.map((text) => (pattern.test(text) ? Number(text.replaceAll(thousands, "").replace(",", ".")) : NaN));
  const count = (numbers) => numbers.filter(Number.isFinite).length;
  const withPoint = read(/^[-+]?([1-9]\d{0,2}(,\d{3})+|\d*)(\.\d+)?(?<=\d)(e[-+]?\d+)?$/i, ",");
  const withComma = read(/^[-+]?([1-9]\d{0,2}(\.\d{3})+|\d+)(,\d+)?$/, ".");
  const numbers = count(withComma) > count(withPoint) ? withComma : withPoint;
  return 2 * count(numbers) > bare.filter(Boolean).length ? numbers : null;
}

class Sheet {
  constructor(block) {
    this.block = block;
    this.body = block.querySelector("tbody");
    this.headers = [...block.querySelectorAll('th[scope="col"]')];
    this.numeric = this.headers.map((header) => header.classList.contains("number"));
    this.firstRows = Number(block.dataset.first ?? Infinity);
    this.box = block.querySelector(".scroll");
    this.opened = false;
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
    this.count = this.rows.length;
    if (this.rows.length > 2 && this.block.closest(".searched")) this.offerSorting();
    this.more?.addEventListener("click", () => {
      this.opened = !this.opened;
      this.draw();
      fit([this.block]);
      if (!this.opened) this.more.scrollIntoView({ block: "nearest" });
    });
    this.box.addEventListener("scroll", () => this.isWindowed && this.drawWindow());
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
    if (this.headers[column].textContent !== "Rating") return numbersIn(texts) ?? texts;
    return texts.map((text) => RATINGS.indexOf(text.replace(" (assumed)", "")) + 1 || NaN);
  }

  // Keep the rows that hold every word, and return how many there are.
  filter(words) {
    const isSame = words.join() === this.words.join();
    this.words = words;
    if (!isSame) this.draw();
    return this.count;
  }

  draw() {
    const matches = (row) => {
      row.text ??= plain(`${row.cells.join(" ")} ${row.panel.title}`);
      return this.words.every((word) => row.text.includes(word));
    };
    const found = this.words.length ? this.sorted.filter(matches) : this.sorted;
    const shown = this.opened ? found : found.slice(0, this.firstRows);
    this.count = found.length;
    this.lines = shown.flatMap((row, i) => (row.panel.title && row.panel !== shown[i - 1]?.panel ? [row.panel, row] : [row]));
    this.isWindowed = this.opened && this.lines.length > MANY_LINES && !isPrinting;
    this.body.classList.toggle("windowed", this.isWindowed);
    for (const header of this.headers) header.style.minWidth = "";
    this.start = 0;
    this.body.replaceChildren(...this.drawn(0, this.isWindowed ? WINDOW : Infinity));
    if (this.isWindowed) {
      this.box.scrollTop = 0;
      this.lineHeight = this.body.offsetHeight / WINDOW || this.lineHeight; // 0 while hidden
      this.body.append(this.gap(this.lines.length - WINDOW));
    }
    if (this.more) {
      this.more.hidden = found.length <= this.firstRows;
      this.more.textContent = this.opened ? "Show fewer" : "Show all";
      this.more.previousElementSibling.textContent = `${whole(shown.length)} of ${counted(found.length, "row")}.`;
    }
  }

  // Empty rows as tall as the lines out of view keep the scroll bar true.
  drawWindow() {
    const first = Math.floor(this.box.scrollTop / this.lineHeight / MARGIN - 1) * MARGIN;
    const start = Math.max(0, Math.min(first, this.lines.length - WINDOW));
    if (start === this.start) return;
    this.start = start;
    const widths = this.headers.map((header) => header.getBoundingClientRect().width);
    this.headers.forEach((header, i) => (header.style.minWidth = `${widths[i]}px`)); // no jitter
    const end = start + WINDOW;
    this.body.replaceChildren(this.gap(start), ...this.drawn(start, end), this.gap(this.lines.length - end));
  }

  drawn(start, end) {
    return this.lines.slice(start, end).map((line) => (line.cells ? this.line(line) : this.heading(line)));
  }

  gap(lines) {
    return element("tr", { className: "panel", ariaHidden: true, style: `height: ${lines * this.lineHeight}px` });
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

// A table that is cut off takes the whole width, and then wraps in smaller letters. If that is not
// enough it scrolls, and its names stay in view.
function fit(blocks) {
  const cutOff = (some) =>
    some.filter((block) => {
      const box = block.querySelector(".scroll");
      return box.scrollWidth > box.clientWidth;
    });
  for (const block of blocks) block.classList.remove("wide", "tight", "pinned");
  for (const remedy of ["wide", "tight"]) {
    blocks = cutOff(blocks);
    for (const block of blocks) block.classList.add(remedy);
  }
  for (const block of cutOff(blocks)) {
    block.classList.remove("tight");
    block.classList.toggle("pinned", block.querySelector("td")?.offsetWidth < 0.5 * block.offsetWidth);
  }
}

// Show what has the words in its title, whole, and the rows that hold them. Return the first.
function filterPage(sheets, typed) {
  const words = plain(typed).split(/\s+/).filter(Boolean);
  const numbered = words.join(" ").match(/^(table|figure)[ _]?0*(\d+):?$/);
  const isNamed = (block) => {
    if (words[0]?.includes("_") && block.id.endsWith(words[0])) return true; // the name of its file
    const title = plain(block.querySelector("h3, figcaption").textContent);
    return numbered ? title.startsWith(`${numbered[1]} ${numbered[2]}:`) : words.every((word) => title.includes(word));
  };
  const blocks = [...document.querySelectorAll(".searched .block")];
  const named = blocks.filter(isNamed);
  let rows = 0;
  for (const block of blocks) {
    const isWhole = named.includes(block);
    const count = sheets.get(block)?.filter(isWhole ? [] : words) ?? 0;
    block.hidden = !isWhole && (count === 0 || numbered !== null);
    if (!isWhole && !block.hidden) rows += count;
  }
  for (const section of document.querySelectorAll(".searched")) {
    section.hidden = words.length > 0 && !section.querySelector(".block:not([hidden])");
  }
  document.body.classList.toggle("searching", words.length > 0);
  const figures = named.filter((block) => block.matches("figure")).length;
  const counts = Object.entries({ table: named.length - figures, figure: figures, row: rows });
  const said = counts.filter(([, count]) => count).map(([noun, count]) => counted(count, noun));
  document.getElementById("found").value = words.length ? said.join(", ") || "Nothing found" : "";
  return blocks.find((block) => !block.hidden);
}

function listen(sheets) {
  const search = document.getElementById("search");
  const fitAll = () => fit([...sheets.keys()].filter((block) => block.offsetWidth));
  const show = (typed) => {
    const first = filterPage(sheets, typed);
    fitAll();
    return first;
  };
  search.addEventListener("input", () => {
    const first = show(search.value);
    (first?.closest("section") ?? document.querySelector("nav")).scrollIntoView();
  });
  document.addEventListener("click", (event) => {
    if (search.value && event.target.closest('a[href^="#"]')) show((search.value = ""));
  });
  // The browser takes what lies under the search bar to be in view.
  document.addEventListener("focusin", ({ target }) => {
    if (!target.closest(".searched") || !target.matches(":focus-visible")) return;
    const hidden = search.parentNode.getBoundingClientRect().bottom + 8 - target.getBoundingClientRect().top;
    if (hidden > 0) scrollBy(0, -hidden);
  });
  // Paper gets the whole report, whatever is searched.
  for (const name of ["beforeprint", "afterprint"]) {
    addEventListener(name, () => {
      isPrinting = name === "beforeprint";
      filterPage(sheets, isPrinting ? "" : search.value);
      for (const sheet of sheets.values()) if (sheet.opened) sheet.draw();
    });
  }
  new ResizeObserver(fitAll).observe(document.querySelector("header"));
  show(search.value);
}

const tables = [...document.querySelectorAll(".block")].filter((block) => block.querySelector("tbody"));
Promise.all(tables.map((block) => new Sheet(block).load())).then((sheets) => {
  listen(new Map(sheets.map((sheet) => [sheet.block, sheet])));
  document.body.classList.add("ready");
});
