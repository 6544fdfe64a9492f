"use strict";
// Makes each table sort and filter, and folds a long one on the screen. Without this, tables show all but their zeros.
(() => {
  const foldAt = 25, filterAt = 2;
  const collator = new Intl.Collator(undefined, { numeric: true });
  const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

  // Cells with no number go last, whichever way a column is sorted.
  function compare(a, b, numeric, direction) {
    if (!numeric) return direction * collator.compare(a.textContent, b.textContent);
    const [x, y] = [a.dataset.key, b.dataset.key];
    if (x === undefined || y === undefined) return (x === undefined) - (y === undefined);
    return direction * Math.sign(x - y);
  }

  function enhance(box) {
    const table = box.querySelector("table"), body = table.tBodies[0], rows = [...body.rows];
    if (rows.length < filterAt) return;
    const texts = new Map(rows.map(row => [row, [...row.cells].map(cell => cell.textContent).join(" ").toLowerCase()]));
    const filter = element("input", { type: "search", placeholder: "Filter", ariaLabel: "Filter the rows" });
    const count = element("span", { ariaLive: "polite" });
    const more = element("button", { type: "button", className: "more" });
    const tools = element("div", { className: "tools" });
    const folded = box.querySelector(".folded");
    let unfolded = false;

    function refresh() {
      const words = filter.value.toLowerCase().split(/\s+/).filter(Boolean);
      let matches = 0;
      // A filter looks among the zeros too.
      box.classList.toggle("zeros", words.length > 0 || box.dataset.zeros === "shown");
      for (const row of rows) {
        row.hidden = !words.every(word => texts.get(row).includes(word));
        const counts = !row.hidden && (!row.classList.contains("zero") || box.classList.contains("zeros"));
        row.classList.toggle("later", counts && ++matches > foldAt && !unfolded);
      }
      tools.classList.toggle("filtered", words.length > 0);
      count.textContent = words.length ? `${matches} of ${rows.length} rows match “${filter.value}”` : `${rows.length} rows`;
      more.hidden = matches <= foldAt;
      more.textContent = unfolded ? `Show the first ${foldAt}` : `Show all ${matches} rows`;
    }

    function sortBy(heading) {
      const numeric = heading.classList.contains("n"), column = heading.cellIndex;
      const ascending = heading.ariaSort ? heading.ariaSort !== "ascending" : !numeric;
      for (const other of heading.parentNode.cells) other.ariaSort = null;
      heading.ariaSort = ascending ? "ascending" : "descending";
      rows.sort((a, b) => compare(a.cells[column], b.cells[column], numeric, ascending ? 1 : -1));
      for (const row of rows) body.append(row);
      refresh();
    }

    for (const heading of table.tHead.rows[0].cells) {
      heading.dataset.text = heading.textContent;
      heading.replaceChildren(element("button", { type: "button", textContent: heading.textContent }));
      heading.addEventListener("click", () => sortBy(heading));
    }
    filter.addEventListener("input", refresh);
    more.addEventListener("click", () => { unfolded = !unfolded; refresh(); });
    folded?.append(" ", element("button", { type: "button", textContent: "Show them", onclick() { box.dataset.zeros = "shown"; refresh(); } }));
    tools.append(filter, count);
    box.querySelector(".scroll").before(tools);
    box.append(more);
    refresh();
  }

  document.querySelectorAll(".table:not(.plain)").forEach(enhance);
})();
