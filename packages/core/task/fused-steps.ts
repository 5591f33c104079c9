// Compiles a run of record-by-record steps into one loop, in which V8 can inline the user's functions.
import type { Chunks } from '../engine.ts';
import { ChunkLimit, expand } from '../records/chunks.ts';
import { notAPair, notAwaited, notIterable } from '../records/record-errors.ts';
import { defineCoreOperator } from './core-operator.ts';
import { loopFor, sourceOf } from './user-loops.ts';

const requirePair = (record: string): string =>
  `if (!Array.isArray(${record}) || ${record}.length !== 2) throw notAPair(${record});`;
const forEach = (member: string, call: string): string =>
  `const ${member}s = ${call}; if (${member}s?.[Symbol.iterator] === undefined) throw notIterable(${member}s);
   for (const ${member} of ${member}s) {`;

/** The code that makes the record `to` from the record `from` by the function `f`. It leaves one block open. */
const STEPS = {
  map: (from, to, f) => `const ${to} = ${f}(${from}); {`,
  filter: (from, to, f) => `const ${to}Passes = ${f}(${from}); if (${to}Passes instanceof Promise) throw notAwaited();
     if (${to}Passes) { const ${to} = ${from};`,
  flatMap: (from, to, f) => forEach(to, `${f}(${from})`),
  keyBy: (from, to, f) => `const ${to} = [${f}(${from}), ${from}]; {`,
  keys: (from, to) => `${requirePair(from)} const ${to} = ${from}[0]; {`,
  values: (from, to) => `${requirePair(from)} const ${to} = ${from}[1]; {`,
  mapValues: (from, to, f) => `${requirePair(from)} const ${to} = [${from}[0], ${f}(${from}[1])]; {`,
  flatMapValues: (from, to, f) =>
    `${requirePair(from)} ${forEach(`${to}Value`, `${f}(${from}[1])`)} const ${to} = [${from}[0], ${to}Value];`,
  keyByKey: (from, to, f) => `${requirePair(from)} const ${to} = [${f}(${from}[0]), ${from}]; {`,
  /** Makes a record the key of a pair, for the set operations. */
  asKey: (from, to) => `const ${to} = [${from}, null]; {`,
} satisfies Record<string, (from: string, to: string, f: string) => string>;

export type StepKind = keyof typeof STEPS;
export type StepFunction = ((record: never) => unknown) | undefined;

export interface Step {
  readonly kind: StepKind;
  readonly f: StepFunction;
}

type Loop = (records: readonly unknown[], functions: readonly StepFunction[], limit: ChunkLimit) => Iterable<unknown[]>;

/** More would make the loop too large for V8 to optimize. */
export const MAX_FUSED_STEPS = 32;

function loopCode(steps: readonly Step[]): string {
  return `function* fusedSteps(records, functions, limit) {
      ${steps.map((_, i) => `const f${i} = functions[${i}];`).join('\n')}
      let made = [];
      for (let i = 0; i < records.length; i++) {
        const record0 = records[i];
        ${steps.map(({ kind }, i) => STEPS[kind](`record${i}`, `record${i + 1}`, `f${i}`)).join('\n')}
          if (made.push(record${steps.length}) >= limit.records) {
            yield limit.after(made);
            made = [];
          }
        ${'}'.repeat(steps.length)}
      }
      if (made.length > 0) yield made;
    }`;
}

export function runSteps(steps: readonly Step[], chunks: Chunks<unknown>): Chunks<unknown> {
  const key = steps.map(({ kind, f }) => `${kind} ${f && sourceOf(f)}`).join('\n');
  const loop = loopFor<Loop>(key, () => loopCode(steps), { notAPair, notAwaited, notIterable });
  const functions = steps.map(({ f }) => f);
  const limit = new ChunkLimit();
  return expand(chunks, (records) => loop(records, functions, limit));
}

/** One step on its own. The pipeline joins neighbouring ones. */
export const step = defineCoreOperator<StepKind, undefined, StepFunction>('core.step', (kind, { closure, parent }) =>
  runSteps([{ kind, f: closure }], parent(0)),
);
