// @ts-check
// Draws the listing, the code, the variables and the counts, and moves through the run.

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

/** Scrolls a pane only if the row is out of sight. @type {(pane: HTMLElement, row: HTMLElement) => void} */
function reveal(pane, row) {
  const top = row.offsetTop - pane.scrollTop;
  if (top < 0 || top + row.offsetHeight > pane.clientHeight) pane.scrollTop = row.offsetTop - pane.clientHeight / 3;
}

/** @type {(pane: HTMLElement, row?: HTMLElement) => void} */
function mark(pane, row) {
  pane.querySelector(".current")?.classList.remove("current");
  if (!row) return;
  row.classList.add("current");
  reveal(pane, row);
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
    return element("div", className, name, showsBits.checked ? grid(now.bits, before.bits) : "", element("span", "value", `= ${now.text}`));
  });
  const pane = byId("variables");
  pane.classList.toggle("numbers", !showsBits.checked);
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
  drawCalls();
  drawArrays(routine);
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
blockSize.oninput = showsBits.onchange = window.onresize = () => show(current);

document.title = `${run.ending} · wordram`;
document.body.style.setProperty("--spent-width", `${String(lastStep).length + String(run.steps).length + 5}ch`);
byId("ending").textContent = run.ending;
byId("summary").textContent = `${grouped(run.steps)} ${run.steps === 1 ? "step" : "steps"} at n = ${grouped(run.n)}`;
byId("omissions").textContent = run.omissions.join(" ");
byId("omissions").hidden = run.omissions.length === 0;

// `run.html#step=12&block=4` opens at a step, for a link on a slide.
const opening = new URLSearchParams(location.hash.slice(1));
showsBits.checked = run.isAboutBits || opening.has("block");
blockSize.value = opening.get("block") ?? blockSize.value;
show(Math.floor(Number(opening.get("step"))) || 0);
