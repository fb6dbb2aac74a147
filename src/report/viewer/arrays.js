// @ts-check
// Draws the open calls and their arrays.

const MOST_CALLS = 10;

/** @type {() => void} */
function drawCalls() {
  const open = [];
  let call = run.calls[run.frames[current].call ?? -1];
  for (; call && open.length < MOST_CALLS; call = run.calls[call.caller ?? -1]) {
    const { text, step } = call;
    const button = element("button", "", text);
    button.title = `Go to step ${grouped(step)}, where this call began`;
    button.onclick = () => show(step);
    open.unshift(element("li", "", button));
  }
  if (call) open.unshift(element("li", "", `${grouped(call.depth + 1)} more`));
  byId("calls").replaceChildren(...open);
  byId("calls").hidden = run.calls.length < 2;
}

/** The range and the longest text of all that a storage ever holds, so that its drawing keeps still. */
const extents = new Map();
for (const [[storage], text] of run.frames.flatMap((frame) => frame.elements ?? [])) {
  const { least, greatest, digits } = extents.get(storage) ?? { least: 0, greatest: 0, digits: 1 };
  const number = Number(text) || 0;
  extents.set(storage, { least: Math.min(least, number), greatest: Math.max(greatest, number), digits: Math.max(digits, text.length) });
}

/** The classes of the elements that this pass over the source line has touched. @type {() => Map<string, string>} */
function touches() {
  const LONGEST_LINE = 24;
  const isSamePass = (/** @type {number} */ step) =>
    instructionAt(step)?.line === instructionAt(current)?.line &&
    run.frames[step].call === run.frames[current].call &&
    Number(run.frames[step].pc) < Number(run.frames[step + 1].pc);
  let first = current;
  while (first > Math.max(1, current - LONGEST_LINE) && isSamePass(first - 1)) first -= 1;
  const marks = new Map();
  for (let step = first; step <= current; step += 1) {
    const age = step < current ? " earlier" : "";
    for (const place of run.frames[step].read ?? []) marks.set(String(place), `read${age}`);
    for (const place of run.frames[step].written ?? []) marks.set(String(place), `written${age}`);
  }
  return marks;
}

/** @type {(array: Drawn, row: Row, cursors: {name: string, at: string}[], marks: Map<string, string>) => HTMLElement} */
function drawRow({ name, low }, { storage, label, length, shown }, cursors, marks) {
  const { least, greatest, digits } = extents.get(storage) ?? { least: 0, greatest: 0, digits: 1 };
  const cells = element("div", "cells");
  for (let offset = 0; offset < shown; offset += 1) {
    const [index, text] = [String(BigInt(low) + BigInt(offset)), elementAt([storage, offset], current)];
    const here = cursors.filter(({ at }) => at === index).map((cursor) => cursor.name).join(",");
    const parts = [element("span", "size"), element("span", "number", text), element("span", here ? "index cursor" : "index", here || index)];
    const cell = element("span", `cell ${marks.get(String([storage, offset])) ?? ""}`, ...parts);
    cell.title = `${name}${label}[${index}] = ${text}`;
    cell.style.setProperty("--share", `${(100 * ((Number(text) || 0) - least)) / (greatest - least || 1)}%`);
    cells.append(cell);
  }
  if (shown < length || length === 0) cells.append(element("small", "", length ? `${grouped(length - shown)} more` : "empty"));
  const row = element("div", "elements", element("span", "name", name + label), cells);
  row.style.setProperty("--cell-width", `${Math.min(21, Math.max(3, digits)) + 1}ch`);
  // Bars show an order at a glance, but would pull a table's rows or a long array's lines apart.
  row.style.setProperty("--bar-height", label === "" && shown <= 64 && greatest > least ? "34px" : "0px");
  return row;
}

/** @type {(routine: Routine) => void} */
function drawArrays(routine) {
  const [pane, marks, arrays] = [byId("arrays"), touches(), run.layouts[run.frames[current].layout] ?? []];
  const rows = arrays.flatMap((array) => {
    const indices = routine.variables.filter(({ register }) => array.cursors.includes(register));
    const cursors = indices.map((variable) => ({ name: variable.name, at: valueAt(variable, current).text }));
    return array.rows.length ? array.rows.map((row) => drawRow(array, row, cursors, marks)) : drawRow(array, { storage: -1, label: "", length: 0, shown: 0 }, [], marks);
  });
  pane.style.setProperty("--name-width", `${1 + Math.max(1, ...rows.map((row) => row.firstChild?.textContent?.length ?? 0))}ch`);
  pane.replaceChildren(...rows);
  /** @type {HTMLElement} */ (pane.parentElement).hidden = run.layouts.every((layout) => layout.length === 0);
  // The pane never shrinks, or the listing below it would jump at every return.
  pane.style.flexBasis = `${Math.max(pane.offsetHeight, pane.scrollHeight)}px`;
  const touched = /** @type {?HTMLElement} */ (pane.querySelector(".cell:is(.read, .written):not(.earlier)"));
  if (touched) reveal(pane, touched);
}

