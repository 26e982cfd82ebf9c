// Show only the rows that hold every word typed, under their panel headings.
const search = document.getElementById("search");
const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const texts = new WeakMap();

function textOf(row) {
  if (!texts.has(row)) texts.set(row, plain([...row.cells].map((cell) => cell.textContent).join(" ")));
  return texts.get(row);
}

function filterBlock(block, words) {
  let shown = 0;
  let panel = null;
  for (const row of block.querySelectorAll("tbody tr")) {
    if (row.classList.contains("panel")) {
      panel = row;
      panel.hidden = true;
      continue;
    }
    const text = textOf(row) + " " + (panel ? textOf(panel) : "");
    row.hidden = !words.every((word) => text.includes(word));
    if (!row.hidden) shown += 1;
    if (!row.hidden && panel) panel.hidden = false;
  }
  block.hidden = words.length > 0 && shown === 0;
  if (block.tagName === "DETAILS") block.open = words.length > 0;
  return shown;
}

search.addEventListener("input", () => {
  const words = plain(search.value).split(/\s+/).filter(Boolean);
  let total = 0;
  for (const section of document.querySelectorAll("section")) {
    let shown = 0;
    for (const block of section.querySelectorAll(".block:not(figure)")) shown += filterBlock(block, words);
    section.hidden = words.length > 0 && shown === 0;
    total += shown;
  }
  document.body.classList.toggle("searching", words.length > 0);
  document.getElementById("found").value = words.length ? `${total} ${total === 1 ? "row" : "rows"}` : "";
});
