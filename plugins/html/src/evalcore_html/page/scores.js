// A scorer's finding. Details are recognised by their exact shape; anything else is shown as plain data.
const SHAPES = {
  details: { needs: ["key", "gold_value", "model_value", "exact", "match_type", "similarity"], view: diffView },
  checks: { needs: ["id", "description", "weight", "required", "satisfied", "reasoning"], view: checklistView },
  steps: {
    needs: ["tool", "met", "call", "reason"],
    may: ["args", "output"],
    view: (steps, result) => timelineView(result, steps),
  },
  members: {
    needs: ["name", "type", "weight", "verdict", "score", "reason", "details"],
    also: (member) => VERDICTS.includes(member.verdict) && isRecord(member.details),
    view: (members, result) => members.map((member) => findingView(member, result)),
  },
};

// The six questions of llm_judge's agent preset, each with its good answer.
const REVIEW = {
  task_completion: true,
  data_retrieval_accuracy: true,
  generalized_result_verification: true,
  agent_sequence_correct: true,
  clarity_and_justification: true,
  hallucinations: false,
};

/** The records of a list that has the shape, and the note that ends a list that was cut. Else null. */
function shaped(list, { needs, may = [], also = () => true }) {
  if (!Array.isArray(list)) return null;
  const note = typeof list.at(-1) === "string" ? list.at(-1) : null;
  const records = note === null ? list : list.slice(0, -1);
  const fits = (item) =>
    isRecord(item) &&
    needs.every((key) => key in item) &&
    Object.keys(item).every((key) => needs.includes(key) || may.includes(key)) &&
    also(item);
  return records.length && records.every(fits) ? { records, note } : null;
}

function diffView(rows) {
  const side = (name, value, absent) =>
    having(h("td", absent ? h("span.muted", "–") : h("code", asText(value))), { "data-side": name });
  const line = (row) => {
    const kind = row.match_type;
    const word = kind === "missing" || kind === "extra" ? kind : row.exact ? "same" : "differs";
    return h(
      row.exact ? "tr" : "tr.fail",
      h("td", badge(row.exact ? "pass" : "fail", word)),
      h("td", h("code", asText(row.key))),
      side("Expected", row.gold_value, kind === "extra"),
      side("Answer", row.model_value, kind === "missing"),
    );
  };
  return h("table.diff", h("tr", ["Match", "Key", "Expected", "Answer"].map((name) => h("th", name))), rows.map(line));
}

function checkItem(isMet, ...content) {
  return h("li", badge(isMet ? "pass" : "fail", isMet ? "met" : "missed"), h("div.text", content));
}

function checklistView(checks) {
  const item = (check) =>
    checkItem(
      check.satisfied,
      asText(check.description),
      h("span.chip", asText(check.id)),
      check.required ? h("span.chip", "required") : null,
      check.weight !== 1 && h("span.chip", `weight ${asText(check.weight)}`),
      h("p.muted", asText(check.reasoning)),
    );
  return h("ul.checklist", checks.map(item));
}

/** Each `take` function shows the details that it knows, and removes them from `rest`. */
function takeShapes(rest, result) {
  return Object.entries(SHAPES).flatMap(([key, shape]) => {
    const found = shaped(rest[key], shape);
    if (!found) return [];
    delete rest[key];
    return [shape.view(found.records, result), found.note && h("p.muted", found.note)];
  });
}

function takeReview(rest) {
  if (!Object.keys(REVIEW).every((key) => typeof rest[key] === "boolean")) return [];
  return Object.entries(REVIEW).map(([key, good]) => {
    const answer = rest[key];
    delete rest[key];
    return checkItem(answer === good, `${key.replaceAll("_", " ")}: ${answer ? "yes" : "no"}`);
  });
}

function takePhrases(rest) {
  return ["misses", "hits"].flatMap((key) => {
    const phrases = rest[key];
    if (!Array.isArray(phrases)) return [];
    delete rest[key];
    const isCut = (phrase) => /^\[[\d,]+ items? left out\]$/.test(phrase);
    return phrases.map(asText).map((phrase) =>
      isCut(phrase) ? h("li", h("span"), h("span.muted", phrase)) : checkItem(key === "hits", phrase),
    );
  });
}

function takeSummary(rest) {
  const summary = rest.overall_reasoning;
  if (typeof summary !== "string") return null;
  delete rest.overall_reasoning;
  return summary ? h("p.text", h("span.muted", "The judge's summary: "), summary) : null;
}

function findingView(score, result) {
  const rest = { ...score.details };
  const views = takeShapes(rest, result);
  // Beside a checklist, timeline or members, hits and misses mostly repeat them, so they stay folded.
  const items = views.length ? [] : [...takeReview(rest), ...takePhrases(rest)];
  const summary = takeSummary(rest);
  const kind = [
    score.type !== score.name && asText(score.type),
    score.weight !== 1 && (score.weight === 0 ? "weight 0, not counted" : `weight ${asText(score.weight)}`),
  ];
  return h(
    "article.finding",
    h(
      "header",
      badge(score.verdict),
      h("b", asText(score.name)),
      h("small", kind.filter(Boolean).join(" · ")),
      h("b", scoreText(score.score)),
    ),
    score.reason ? h("p.text", asText(score.reason)) : null,
    views,
    items.length > 0 && h("ul.checklist", items),
    summary,
    isBranch(rest) && folded("Details", valueView(rest), !views.length),
  );
}
