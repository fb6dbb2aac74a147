// @ts-check
"use strict";

/**
 * @typedef {{pc: number, label: ?string, text: string, line: number, class: ?string}} Instruction
 * @typedef {{register: number, name: string, type: string, width: number, zero: string}} Variable
 * @typedef {{name: string, instructions: Instruction[], variables: Variable[]}} Routine
 * @typedef {[register: number, hex: string, text: string]} Change
 * @typedef {{pc: ?number, values: string, changes: Change[], output: number}} Frame
 * @typedef {object} Run
 * @property {string} ending
 * @property {number} n
 * @property {number} mostBits
 * @property {number} entry
 * @property {number} steps
 * @property {{name: string, total: number}[]} counts
 * @property {{row: number, number: number, text: string, total: ?number}[]} lines
 * @property {Routine[]} routines
 * @property {Frame[]} frames The state before the first step, and after each.
 * @property {string} output
 * @property {string[]} omissions
 */

/** @type {(id: string) => HTMLElement} */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {Run} */
const run = JSON.parse(byId("run").textContent ?? "");
const slider = /** @type {HTMLInputElement} */ (byId("slider"));
const blockSize = /** @type {HTMLInputElement} */ (byId("block"));
const lastStep = run.frames.length - 1;
let current = 0;

/** @type {(count: number) => string} */
const grouped = (count) => count.toLocaleString("en");

/**
 * Text only ever enters the page through here, as text.
 * @type {(tag: string, className: string, ...children: (string | Node)[]) => HTMLElement}
 */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

// Indices over the frames, so that any step can be drawn without replaying those before it.

/** @type {Map<?number, {instruction: Instruction, routine: Routine}>} */
const places = new Map();
for (const routine of run.routines) {
  for (const instruction of routine.instructions) places.set(instruction.pc, { instruction, routine });
}

/** @type {(step: number) => Instruction | undefined} */
const instructionAt = (step) => places.get(run.frames[step]?.pc)?.instruction;

/** The steps, in order, under each line, class and register. @type {Map<string, number[]>} */
const stepsOf = new Map();
run.frames.forEach((frame, step) => {
  const instruction = instructionAt(step);
  const keys = frame.changes.map(([register]) => `register ${register}`);
  if (instruction) keys.push(`line ${instruction.line}`, `class ${instruction.class}`);
  for (const key of keys) (stepsOf.get(key) ?? stepsOf.set(key, []).get(key))?.push(step);
});

/** How many of a key's steps are at or before `step`. @type {(key: string, step: number) => number} */
function countUpTo(key, step) {
  const steps = stepsOf.get(key) ?? [];
  let [low, high] = [0, steps.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (steps[middle] <= step) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** @type {(variable: Variable, step: number) => {bits: string, text: string}} */
function valueAt({ register, width, zero }, step) {
  const key = `register ${register}`;
  const changedAt = stepsOf.get(key)?.[countUpTo(key, step) - 1] ?? -1;
  const [, hex, text] = run.frames[changedAt]?.changes.findLast((change) => change[0] === register) ?? [0, "0", zero];
  return { bits: BigInt(`0x${hex}`).toString(2).padStart(Math.min(width, run.mostBits), "0"), text };
}

// Drawing

const listingRows = run.lines.map((line) => {
  const spent = element("span", "spent");
  const row = element("div", "row", spent, element("span", "gutter", String(line.number)), element("span", "", line.text));
  const steps = stepsOf.get(`line ${line.row}`);
  if (steps) {
    row.classList.add("runs");
    row.title = "Go to this line's next step";
    row.onclick = () => show(steps.find((step) => step > current) ?? steps[0]);
  }
  byId("listing").append(row);
  return { line, row, spent };
});

/** Marks a row, and scrolls its pane only if it is out of sight. @type {(pane: HTMLElement, row?: HTMLElement) => void} */
function mark(pane, row) {
  pane.querySelector(".current")?.classList.remove("current");
  if (!row) return;
  row.classList.add("current");
  const top = row.offsetTop - pane.scrollTop;
  if (top < 0 || top + row.offsetHeight > pane.clientHeight) pane.scrollTop = row.offsetTop - pane.clientHeight / 3;
}

/** @type {(instruction?: Instruction) => void} */
function drawListing(instruction) {
  const busiest = listingRows.reduce((most, { line }) => Math.max(most, line.total ?? 0), 1);
  for (const { line, spent } of listingRows) {
    if (line.total === null) continue;
    const soFar = countUpTo(`line ${line.row}`, current);
    spent.textContent = `${soFar} / ${line.total}`;
    spent.style.setProperty("--share", `${(100 * soFar) / busiest}%`);
  }
  mark(byId("listing"), listingRows.find(({ line }) => line.row === instruction?.line)?.row);
}

/** @type {?Routine} */
let drawnRoutine = null;

/** @type {(routine: Routine, instruction?: Instruction) => void} */
function drawCode(routine, instruction) {
  const pane = byId("code");
  if (drawnRoutine !== routine) {
    drawnRoutine = routine;
    byId("routine").textContent = routine.name;
    pane.replaceChildren();
    for (const { label, text, class: stepClass } of routine.instructions) {
      pane.append(element("div", stepClass ? "row" : "row free", element("span", "gutter", label ? `${label}:` : ""), text));
    }
  }
  mark(pane, instruction && /** @type {HTMLElement} */ (pane.children[instruction.pc - routine.instructions[0].pc]));
}

/** @type {() => number} */
const bitsPerBlock = () => Math.max(1, Math.floor(Number(blockSize.value)) || 8);

/** Blocks are counted from bit 0, so the leftmost may be short. @type {(bits: string, before: string) => HTMLElement} */
function grid(bits, before) {
  const [size, isDense] = [bitsPerBlock(), bits.length > 128];
  const blocks = element("div", isDense ? "grid dense" : "grid");
  for (let start = 0, end = bits.length % size || size; start < bits.length; start = end, end += size) {
    const digits = bits.slice(start, end);
    const block = element("span", "block");
    [...digits].forEach((digit, offset) => {
      const isChanged = digit !== before[start + offset];
      const bit = element("span", `bit${digit === "1" ? " one" : ""}${isChanged ? " changed" : ""}`, digit);
      bit.title = `bit ${bits.length - 1 - start - offset}`;
      block.append(bit);
    });
    // Broadword code keeps a number in each block.
    if (!isDense && size > 1 && size < bits.length) block.dataset.value = String(BigInt(`0b${digits}`) || "");
    blocks.append(block);
  }
  return blocks;
}

/** @type {(routine: Routine) => void} */
function drawVariables(routine) {
  const rows = routine.variables.map((variable) => {
    const [now, before] = [valueAt(variable, current), valueAt(variable, Math.max(0, current - 1))];
    const name = element("span", "name", variable.name);
    name.title = variable.type;
    const className = now.text === before.text ? "variable" : "variable changed";
    return element("div", className, name, grid(now.bits, before.bits), element("span", "value", `= ${now.text}`));
  });
  const pane = byId("variables");
  const nameLength = Math.max(1, ...routine.variables.map(({ name }) => name.length));
  pane.style.setProperty("--name-width", `${nameLength}ch`);
  // Up to 64 bits are fitted on one line, if they stay legible.
  const across = Math.min(run.n, 64);
  const room = pane.clientWidth - 8 * nameLength - 56 - 6 * Math.ceil(across / bitsPerBlock());
  pane.style.setProperty("--bit-width", `${Math.max(8, Math.min(18, Math.floor(room / across) - 1))}px`);
  pane.replaceChildren(...rows);
}

/** @type {() => void} */
function drawCounts() {
  const most = Math.max(1, ...run.counts.map(({ total }) => total));
  const rows = run.counts.map(({ name, total }) => {
    const soFar = countUpTo(`class ${name}`, current);
    const bar = element("span", "bar");
    bar.style.setProperty("--length", `${(100 * total) / most}%`);
    bar.style.setProperty("--share", `${(100 * soFar) / total}%`);
    return element("div", "count", element("span", "", name), bar, element("span", "figure", `${soFar} / ${total}`));
  });
  byId("counts").replaceChildren(...rows);
}

/** @type {(step: number) => void} */
function show(step) {
  current = Math.max(0, Math.min(lastStep, step));
  const frame = run.frames[current];
  const instruction = instructionAt(current);
  const routine = places.get(frame.pc)?.routine ?? run.routines[run.entry];
  slider.value = String(current);
  byId("position").textContent = `step ${grouped(current)} of ${grouped(run.steps)}`;
  byId("instruction").textContent = instruction?.text ?? "Before the first step";
  byId("values").textContent = instruction ? frame.values : "← → move by a step, ↑ ↓ by a line";
  byId("output").textContent = run.output.slice(0, frame.output);
  byId("output").hidden = frame.output === 0;
  for (const { id, target } of MOVES) byId(id).ariaDisabled = String(target() === current);
  drawListing(instruction);
  drawCode(routine, instruction);
  drawVariables(routine);
  drawCounts();
}

// Moving. A move by line lands on a line's last step, when its assignment has happened.

/** @type {(step: number) => boolean} */
const endsLine = (step) => step <= 0 || step >= lastStep || instructionAt(step)?.line !== instructionAt(step + 1)?.line;

/** @type {(direction: number) => number} */
function nextLineEnd(direction) {
  let step = current + direction;
  while (!endsLine(step)) step += direction;
  return Math.max(0, Math.min(lastStep, step));
}

/** @type {{id: string, key: string, target: () => number}[]} */
const MOVES = [
  { id: "first", key: "Home", target: () => 0 },
  { id: "line-back", key: "ArrowUp", target: () => nextLineEnd(-1) },
  { id: "step-back", key: "ArrowLeft", target: () => Math.max(0, current - 1) },
  { id: "step-on", key: "ArrowRight", target: () => Math.min(lastStep, current + 1) },
  { id: "line-on", key: "ArrowDown", target: () => nextLineEnd(1) },
  { id: "last", key: "End", target: () => lastStep },
];

for (const { id, target } of MOVES) byId(id).onclick = () => show(target());
document.addEventListener("keydown", (event) => {
  const move = MOVES.find(({ key }) => key === event.key);
  if (!move || event.target === blockSize || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  show(move.target());
});
slider.max = String(lastStep);
slider.oninput = () => show(Number(slider.value));
blockSize.oninput = window.onresize = () => show(current);

document.title = `${run.ending} · wordram`;
document.body.style.setProperty("--spent-width", `${String(lastStep).length + String(run.steps).length + 5}ch`);
byId("ending").textContent = run.ending;
byId("summary").textContent = `${grouped(run.steps)} ${run.steps === 1 ? "step" : "steps"} at n = ${grouped(run.n)}`;
byId("omissions").textContent = run.omissions.join(" ");
byId("omissions").hidden = run.omissions.length === 0;

// `run.html#step=12&block=4` opens at a step, for a link on a slide.
const opening = new URLSearchParams(location.hash.slice(1));
blockSize.value = opening.get("block") ?? blockSize.value;
show(Math.floor(Number(opening.get("step"))) || 0);
