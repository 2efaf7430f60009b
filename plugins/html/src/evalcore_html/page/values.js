// Data of any shape, and the question and answer.
const isRecord = (value) => value !== null && typeof value === "object" && !Array.isArray(value);
const asText = (value) => (typeof value === "string" ? value : JSON.stringify(value));
const isBranch = (value) => value !== null && typeof value === "object" && Object.keys(value).length > 0;

function valueView(value) {
  if (!isBranch(value)) return h("span.text", asText(value));
  const entries = Array.isArray(value) ? value.map((item, n) => [n + 1, item]) : Object.entries(value);
  return h(
    "dl.tree",
    entries.map(([key, item]) => [h("dt", key), h(isBranch(item) ? "dd.nested" : "dd", valueView(item))]),
  );
}

function folded(title, content, open = false) {
  return Object.assign(h("details", h("summary", title), content), { open });
}

function passage(title, text) {
  if (text === undefined) return h("section", h("h3", title), h("p.box.muted", "Empty"));
  const isData = /^\s*([[{]|```)/.test(text);
  return h("section", h("h3", title), h(isData ? "pre.box.text" : "p.box.text", text));
}

function exchangeView(result) {
  return [
    result.input && passage("Question", result.input),
    result.criteria && passage("Criteria", result.criteria),
    result.requirements && passage("Requirements", result.requirements),
    h("div.pair", result.expected && passage("Expected", result.expected), passage("Answer", result.answer)),
  ];
}
