// @ts-check
// The recorded run, and what any variable or element holds at any step of it.
"use strict";

/**
 * @typedef {{pc: number, label: ?string, text: string, line: number, class: ?string}} Instruction
 * @typedef {{register: number, name: string, type: string, width: number, zero: string}} Variable
 * @typedef {{name: string, instructions: Instruction[], variables: Variable[]}} Routine
 * @typedef {[register: number, hex: string, text: string]} Change
 * @typedef {[storage: number, offset: number]} Place
 * @typedef {{storage: number, label: string, length: number, shown: number}} Row
 * @typedef {{name: string, low: string, rows: Row[], cursors: number[]}} Drawn
 * @typedef {{caller: ?number, text: string, step: number, depth: number}} Call
 */
/**
 * @typedef {object} Frame
 * @property {?number} pc
 * @property {string} values
 * @property {Change[]} changes
 * @property {number} output
 * @property {?number} call
 * @property {number} layout
 * @property {[Place, string][]} [elements]
 * @property {Place[]} [read]
 * @property {Place[]} [written]
 */
/**
 * @typedef {object} Run
 * @property {string} ending
 * @property {number} n
 * @property {number} mostBits
 * @property {number} entry
 * @property {boolean} isAboutBits
 * @property {number} steps
 * @property {{name: string, total: number}[]} counts
 * @property {{row: number, number: number, text: string, total: ?number}[]} lines
 * @property {Routine[]} routines
 * @property {Frame[]} frames The state before the first step, and after each.
 * @property {Drawn[][]} layouts
 * @property {Call[]} calls
 * @property {string} output
 * @property {string[]} omissions
 */

/** @type {(id: string) => HTMLElement} */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {Run} */
const run = JSON.parse(byId("run").textContent ?? "");
const slider = /** @type {HTMLInputElement} */ (byId("slider"));
const blockSize = /** @type {HTMLInputElement} */ (byId("block"));
const showsBits = /** @type {HTMLInputElement} */ (byId("bits"));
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

/** The steps, in order, under each line, class, register and element. @type {Map<string, number[]>} */
const stepsOf = new Map();
run.frames.forEach((frame, step) => {
  const instruction = instructionAt(step);
  const keys = frame.changes.map(([register]) => `register ${register}`);
  for (const [place] of frame.elements ?? []) keys.push(`element ${place}`);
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

/** @type {(key: string, step: number) => Frame | undefined} */
const lastChange = (key, step) => run.frames[stepsOf.get(key)?.[countUpTo(key, step) - 1] ?? -1];

/** @type {(place: Place, step: number) => string} */
function elementAt([storage, offset], step) {
  const changes = lastChange(`element ${[storage, offset]}`, step)?.elements;
  return changes?.findLast(([place]) => place[0] === storage && place[1] === offset)?.[1] ?? "";
}

/** @type {(variable: Variable, step: number) => {bits: string, text: string}} */
function valueAt({ register, width, zero }, step) {
  const [, hex, text] = lastChange(`register ${register}`, step)?.changes.findLast((change) => change[0] === register) ?? [0, "0", zero];
  return { bits: BigInt(`0x${hex}`).toString(2).padStart(Math.min(width, run.mostBits), "0"), text };
}

