// A run's tool calls in order, alone or beside the steps that were expected.
function callView(call) {
  return h(
    "div",
    h("code", call.tool ?? "unnamed"),
    call.agent && h("small", ` by ${call.agent}`),
    typeof call.ms === "number" && h("small", ` ${seconds(call.ms)}`),
    call.input && h("pre.text", call.input),
    call.error && h("p.text", badge("error"), " ", call.error),
    call.output && folded("Output", h("pre.box.text", call.output)),
  );
}

function stepView(step, index) {
  return h(
    "div",
    badge(step.met ? "pass" : "fail", `step ${index + 1} ${step.met ? "met" : "missed"}`),
    " ",
    h("code", asText(step.tool)),
    "args" in step && h("pre.text", asText(step.args)),
    "output" in step && h("pre.text", `output: ${asText(step.output)}`),
    step.reason ? h("p.text", asText(step.reason)) : null,
  );
}

/** A step without a call goes after the call of the step before it, which is where it was due. */
function placeSteps(steps, calls) {
  const atCall = new Map();
  const afterCall = new Map();
  let last = -1;
  steps.forEach((step, index) => {
    if (step.met && step.call in calls) {
      atCall.set((last = step.call), stepView(step, index));
      return;
    }
    if (step.met) last = calls.length - 1;
    const note = h("span.muted", step.met ? "A call that is left out" : "No matching call");
    if (!afterCall.has(last)) afterCall.set(last, []);
    afterCall.get(last).push(h(step.met ? "li" : "li.fail", h("span.dot", "–"), note, stepView(step, index)));
  });
  return { atCall, afterCall };
}

function timelineView(result, steps = []) {
  const calls = result.calls ?? [];
  const compared = steps.length > 0;
  if (!calls.length && !compared) return h("p.muted", "No tool was called.");
  const { atCall, afterCall } = placeSteps(steps, calls);
  const against = (n) => compared && (atCall.get(n) ?? h("small", "Meets no step"));
  const namesOnly = calls.length > 0 && calls.every((call) => !call.input && !call.output);
  return [
    h(
      compared ? "ol.timeline.compared" : "ol.timeline",
      compared && h("li.heading", h("span"), h("span", "Called"), h("span", "Expected")),
      afterCall.get(-1),
      calls.map((call, n) => [h("li", h("span.dot", n + 1), callView(call), against(n)), afterCall.get(n)]),
    ),
    result.moreCalls && h("p.muted", `${counted(result.moreCalls, "later call")} left out.`),
    namesOnly && h("p", h("small", "Only the tools' names are known. Stored results keep more with --include-trace.")),
  ];
}
