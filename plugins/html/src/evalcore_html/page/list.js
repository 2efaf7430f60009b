// Searching, filtering, sorting and paging. Only one page of rows is ever in the document.
const PAGE_ROWS = 50;
const naturally = new Intl.Collator("en", { numeric: true }).compare;
const ORDERS = {
  verdict: (a, b) => VERDICTS.indexOf(a.verdict) - VERDICTS.indexOf(b.verdict),
  lowest: (a, b) => (a.score ?? 2) - (b.score ?? 2),
  highest: (a, b) => (b.score ?? -1) - (a.score ?? -1),
  id: () => 0,
  agent: (a, b) => naturally(a.agent, b.agent),
  slowest: (a, b) => (b.usage?.duration_ms ?? -1) - (a.usage?.duration_ms ?? -1),
};

function searchText(row) {
  row.searchText ??= [
    [row.id, row.run, row.agent, row.input, row.criteria, row.expected, row.answer, row.error],
    row.tags,
    row.scores.map((score) => score.reason),
    row.calls?.map((call) => call.tool),
  ]
    .flat()
    .join("\n")
    .toLowerCase();
  return row.searchText;
}

function rowView(row, hasTrials) {
  const start = (text = "") => text.slice(0, 300);
  const who = [row.agent !== "unnamed" && row.agent, hasTrials && `trial ${row.trial}`];
  const link = h(
    "a.row",
    badge(row.verdict),
    h("span.lines.who", h("b", row.id), h("small", who.filter(Boolean).join(" · "))),
    h("span.lines.what", h("span", start(row.input ?? row.answer)), h("small", start(row.reason))),
    h("span.score", scoreText(row.score)),
  );
  return h("li", having(link, { href: linkTo(row) }));
}

function offer(select, names) {
  const distinct = [...new Set(names)].sort(naturally);
  for (const name of distinct) select.add(new Option(name, name));
  select.hidden = distinct.length === 0;
}

function setUpList(rows) {
  const filters = ["search", "verdict", "agent", "tag"].map(byId);
  const hasTrials = rows.some((row) => row.trial !== rows[0].trial);
  // Sorting is stable, so this order breaks the ties of every other.
  rows.sort((a, b) => naturally(a.id, b.id) || naturally(a.agent, b.agent) || a.trial - b.trial);
  let sorted = rows;
  let matching = rows;
  let page = 0;

  function show(wanted) {
    const pages = Math.ceil(matching.length / PAGE_ROWS);
    page = wanted;
    const shown = matching.slice(page * PAGE_ROWS, (page + 1) * PAGE_ROWS);
    const nothing = !shown.length && h("li.nothing", rows.length ? "No result matches." : "No results to list.");
    fill(byId("rows"), shown.map((row) => rowView(row, hasTrials)), nothing);
    byId("pager").hidden = pages < 2;
    byId("page").textContent = `Page ${number(page + 1)} of ${number(pages)}`;
    byId("page-back").disabled = page === 0;
    byId("page-on").disabled = page + 1 >= pages;
  }

  function filter() {
    const [query, verdict, agent, tag] = filters.map((control) => control.value);
    const words = query.toLowerCase().split(/\s+/).filter(Boolean);
    matching = sorted.filter(
      (row) =>
        (!verdict || row.verdict === verdict) &&
        (!agent || row.agent === agent) &&
        (!tag || row.tags.includes(tag)) &&
        words.every((word) => searchText(row).includes(word)),
    );
    const isFiltered = filters.some((control) => control.value);
    byId("clear").hidden = !isFiltered;
    byId("matches").textContent = (isFiltered ? `${number(matching.length)} of ` : "") + counted(rows.length, "result");
    show(0);
  }

  function sort() {
    sorted = rows.toSorted(ORDERS[byId("sort").value]);
    filter();
  }

  function filterOnly(control, value) {
    for (const one of filters) one.value = "";
    // A group may have no rows, if they were all left out.
    if (value && ![...control.options].some((option) => option.value === value)) control.add(new Option(value, value));
    control.value = value;
    filter();
    control.focus({ preventScroll: true });
    byId("results").scrollIntoView();
  }

  function turn(by) {
    show(page + by);
    byId("results").scrollIntoView();
    byId("rows").querySelector("a").focus({ preventScroll: true });
  }

  function reveal(row) {
    const index = matching.indexOf(row);
    if (index < 0) return;
    const wanted = Math.floor(index / PAGE_ROWS);
    if (wanted !== page) show(wanted);
    byId("rows").children[index % PAGE_ROWS].firstChild.focus();
  }

  function neighbour(row, by) {
    const index = matching.indexOf(row);
    return index < 0 ? undefined : matching[index + by];
  }

  function moveFocus(by) {
    const at = [...byId("rows").querySelectorAll("a")].indexOf(document.activeElement);
    reveal(matching[page * PAGE_ROWS + (at < 0 ? 0 : at + by)]);
  }

  offer(byId("agent"), rows.map((row) => row.agent));
  offer(byId("tag"), rows.flatMap((row) => row.tags));
  for (const control of filters) control.oninput = filter;
  for (const button of document.querySelectorAll("[data-filter]")) {
    button.onclick = () => filterOnly(byId(button.dataset.filter), button.value);
  }
  byId("sort").oninput = sort;
  byId("clear").onclick = () => filterOnly(byId("search"), "");
  byId("search").onkeydown = (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    moveFocus(0);
  };
  byId("page-back").onclick = () => turn(-1);
  byId("page-on").onclick = () => turn(1);
  onKeys(() => !document.querySelector("dialog[open]"), {
    "/": () => byId("search").focus(),
    j: () => moveFocus(1),
    k: () => moveFocus(-1),
  });
  sort();
  return { neighbour, reveal };
}
