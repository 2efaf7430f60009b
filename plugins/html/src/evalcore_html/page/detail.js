// One result, opened beside the list.
const linkTo = (row) => `#result=${row.key}`;

function factsView(row) {
  const usage = row.usage ?? {};
  const known = (value, format) => (typeof value === "number" ? format(value) : value);
  const facts = [
    ["Score", scoreText(row.score)],
    ["Agent", row.agent],
    ["Run", row.run],
    ["Trial", row.trial],
    ["Tags", row.tags.join(", ")],
    ["Time", known(usage.duration_ms, seconds)],
    ["Tokens in", known(usage.input_tokens, number)],
    ["Tokens out", known(usage.output_tokens, number)],
    ["Cost", known(usage.cost_usd, (cost) => (cost > 0 && cost < 0.0001 ? "under $0.0001" : `$${cost.toFixed(4)}`))],
    ["File", row.source],
  ].filter(([, value]) => value !== undefined && value !== "");
  return h("dl.facts", facts.map(([name, value]) => h("div", h("dt", name), h("dd", value))));
}

function resultView(row) {
  const findings = row.scores.map((score) => findingView(score, row));
  const hasTimeline = findings.some((finding) => finding.querySelector(".timeline"));
  return [
    factsView(row),
    row.error && h("p.notice.text", h("strong", "Not scored. "), row.error),
    row.warnings?.map((warning) => h("p.notice.text", warning)),
    exchangeView(row),
    findings.length > 0 && [h("h3", "Scores"), findings],
    row.calls && !hasTimeline && [h("h3", "Tool calls"), timelineView(row)],
    row.metadata && folded("Metadata", valueView(row.metadata)),
  ];
}

/** Gives the function that shows a row. */
function setUpDetail(list) {
  const dialog = byId("detail");
  let current = null;

  function move(by) {
    const next = list.neighbour(current, by);
    if (next) location.replace(linkTo(next));
  }

  async function copyLink() {
    try {
      await navigator.clipboard.writeText(location.href);
      byId("copy-link").textContent = "Copied";
    } catch {
      byId("copy-link").textContent = "Copy it from the address bar";
    }
  }

  byId("detail-back").onclick = () => move(-1);
  byId("detail-on").onclick = () => move(1);
  byId("detail-close").onclick = () => dialog.close();
  byId("copy-link").onclick = copyLink;
  dialog.addEventListener("mousedown", (event) => event.target === dialog && dialog.close());
  dialog.addEventListener("close", () => dialog.open || list.reveal(current));
  onKeys(() => dialog.open, { j: () => move(1), k: () => move(-1) });

  return (row) => {
    current = row;
    fill(byId("detail-title"), badge(row.verdict), row.id);
    fill(byId("detail-body"), resultView(row));
    byId("copy-link").textContent = "Copy link";
    byId("detail-back").disabled = !list.neighbour(row, -1);
    byId("detail-on").disabled = !list.neighbour(row, 1);
    if (!dialog.open) dialog.showModal();
    byId("detail-body").scrollTop = 0;
  };
}
