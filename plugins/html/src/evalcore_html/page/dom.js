// Building elements. The scripts are joined into one module, and users' text only ever becomes text nodes.
const byId = (id) => document.getElementById(id);
const number = (value) => value.toLocaleString("en-US");
const counted = (amount, noun) => `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;
const seconds = (ms) => (ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(1)} s`);

/** `h("p.muted", child, ...)`. Lists are flattened, and null, undefined and false are left out. */
function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  return fill(element, children);
}

function fill(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat(Infinity)) {
    if (child != null && child !== false) element.append(child);
  }
  return element;
}

function having(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

const VERDICTS = ["fail", "error", "borderline", "pass"];
const badge = (verdict, words = verdict) => h(`span.verdict.${verdict}`, words);

/** Only a full score reads 1.00, and only none 0.00. */
function scoreText(score) {
  if (typeof score !== "number") return "–";
  return (score > 0 && score < 1 ? Math.min(Math.max(score, 0.01), 0.99) : score).toFixed(2);
}

/** Call `actions[key]` for keys pressed while `applies()`, apart from typing and the browser's shortcuts. */
function onKeys(applies, actions) {
  document.addEventListener("keydown", (event) => {
    const action = actions[event.key.toLowerCase()];
    const typing = event.target.matches("input, select");
    if (!action || typing || event.ctrlKey || event.metaKey || event.altKey || !applies()) return;
    event.preventDefault();
    action(event);
  });
}

/** Storage may be forbidden or full. */
const storage = {
  read(key) {
    try {
      return JSON.parse(localStorage.getItem(`evalcore:${key}`));
    } catch {
      return null;
    }
  },
  write(key, value) {
    try {
      localStorage.setItem(`evalcore:${key}`, JSON.stringify(value));
      return true;
    } catch {
      return false;
    }
  },
};
