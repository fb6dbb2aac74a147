// Acts on the page as a reader would, and records what it shows. An action is a key, `#button` or
// `input=value`. A changed bit is recorded in square brackets, and blocks stand apart.
// An element is followed by its marks, and by the variables that point at it.
function drive(actions) {
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const text = (selector) => document.querySelector(selector)?.textContent ?? null;
  const digit = (bit) => (bit.matches(".changed") ? `[${bit.textContent}]` : bit.textContent);
  const blocks = (row) => all(".block", row).map((block) => all(".bit", block).map(digit).join(""));
  const cell = (cell) => [cell.children[1].textContent, ...[...cell.classList].slice(1), ...all(".cursor", cell).map((names) => names.textContent)].join(":");
  const view = () => ({
    title: document.title,
    position: text("#position"),
    firstLine: text("#listing .row"),
    line: text("#listing .current"),
    code: text("#code .current"),
    variables: all(".variable").map((row) => [row.firstChild.textContent, ...blocks(row)].join(" ")),
    arrays: all(".elements").map((row) => [row.firstChild.textContent, ...all(".cell", row).map(cell)].join(" ")),
    calls: all("#calls li").map((call) => call.textContent),
    counts: all(".count").map((row) => row.textContent),
    output: text("#output"),
    omissions: text("#omissions"),
  });
  const views = [view()];
  for (const action of actions) {
    const [name, value] = action.split("=");
    if (value) Object.assign(document.getElementById(name), { value }).dispatchEvent(new Event("input"));
    else if (name.startsWith("#")) document.querySelector(name).click();
    else document.body.dispatchEvent(new KeyboardEvent("keydown", { key: name, bubbles: true }));
    views.push(view());
  }
  document.body.replaceChildren(Object.assign(document.createElement("pre"), { id: "views", textContent: JSON.stringify(views) }));
}
