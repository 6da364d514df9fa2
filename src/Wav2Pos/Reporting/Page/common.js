// What every report starts from: its data, and ways to find and make elements.

const byId = id => document.getElementById(id);
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const report = JSON.parse(byId("data").textContent);

/** Text enters only as text nodes, so no name or label is ever read as markup. */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}
