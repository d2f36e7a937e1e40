// Sorts a table by the heading that is clicked, and shows the plots of the chosen instance.
const collator = new Intl.Collator("en", { numeric: true });

function sortBy(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const cell = (row) => row.cells[heading.cellIndex];
  const number = (row) => parseFloat(cell(row).dataset.value ?? cell(row).textContent);
  const byText = (a, b) => sign * collator.compare(cell(a).textContent, cell(b).textContent);
  // Missing values go last in both directions.
  const byNumber = (a, b) => isNaN(number(a)) - isNaN(number(b)) || sign * (number(a) - number(b)) || 0;
  const body = heading.closest("table").tBodies[0];
  body.append(...[...body.rows].sort(heading.classList.contains("text") ? byText : byNumber));
}

for (const button of document.querySelectorAll("th button")) {
  button.addEventListener("click", () => sortBy(button.parentElement));
}

for (const gallery of document.querySelectorAll(".gallery")) {
  const picker = gallery.querySelector("select");
  const show = () => gallery.querySelectorAll("section").forEach((section, index) => {
    section.hidden = index !== picker.selectedIndex;
  });
  picker.addEventListener("change", show);
  show();
}
