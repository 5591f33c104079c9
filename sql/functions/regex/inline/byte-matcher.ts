// Compiles a regular expression into a backtracking search over UTF-8 bytes, which must be well formed.
//
// Each generated function matches the rest of the pattern from some point, and gives where the match ends, or -1.
// None calls itself, so the stack does not grow with the text.
import { compile } from '../../../columnar/compile.ts';
import { codePointAt, utf8Bytes } from '../../../columnar/strings/utf8.ts';
import { viewOf } from '../../../columnar/typed-arrays.ts';
import { canBeEmpty, marksOf, type RegexNode, type Sequence } from './regex-tree.ts';

export interface ByteMatcher {
  /** After a match, where group `n` starts and ends is in `2n` and `2n + 1`. Both are -1 if it took no part. */
  readonly marks: Int32Array;
  /** Whether there is a match at or after `from`. */
  find(view: DataView, start: number, from: number, end: number): boolean;
}

const [OUTSIDE, INSIDE, UNKNOWN] = [0, 1, 2];
const KEPT_CODE_POINTS = 0x10000;

/** The characters that a piece of source matches. JavaScript's own engine is asked, once for each. */
class CharacterTest {
  /** By a character's first byte. */
  readonly table: Uint8Array;
  private readonly regex: RegExp;
  private beyondAscii: Uint8Array | undefined = undefined;

  constructor(source: string) {
    this.regex = new RegExp(source, 'u');
    this.table = Uint8Array.from({ length: 256 }, (_, byte) => (byte < 0x80 ? this.ask(byte) : UNKNOWN));
  }

  has(view: DataView, at: number, end: number): boolean {
    const point = codePointAt(view, at, end);
    if (point >= KEPT_CODE_POINTS) return this.ask(point) === INSIDE;
    this.beyondAscii ??= new Uint8Array(KEPT_CODE_POINTS).fill(UNKNOWN);
    if (this.beyondAscii[point] === UNKNOWN) this.beyondAscii[point] = this.ask(point);
    return this.beyondAscii[point] === INSIDE;
  }

  private ask(point: number): number {
    return this.regex.test(String.fromCodePoint(point)) ? INSIDE : OUTSIDE;
  }
}

/** The sources of the characters with which a match that is not empty can begin. */
function firstCharacters(nodes: Sequence): string[] {
  const sources: string[] = [];
  for (const node of nodes) {
    if (node.kind === 'character' || node.kind === 'run') sources.push(node.source);
    else if (node.kind === 'either') sources.push(...node.branches.flatMap(firstCharacters));
    if (!canBeEmpty([node])) break;
  }
  return sources;
}

function literalPrefix(nodes: Sequence): string {
  let prefix = '';
  for (const node of nodes) {
    if (node.kind === 'character' && node.literal !== undefined) prefix += node.literal;
    else if (node.kind !== 'mark') break;
  }
  return prefix;
}

const FAIL = 'return -1;';
const STEP_BACK = 'do at--; while ((view.getUint8(at) & 0xc0) === 0x80);';
const STEP_ON = 'do at++; while (at < end && (view.getUint8(at) & 0xc0) === 0x80);';

/** The pattern reaches the source only as numbers. */
class MatcherWriter {
  readonly tests: CharacterTest[] = [];
  readonly functions: string[] = [];
  private readonly testIndexes = new Map<string, number>();

  /** Gives the call of a new function that matches `nodes`, and then gives the code `next`. */
  matching(nodes: Sequence, next: string): string {
    if (nodes.length === 0) return next;
    const lines: string[] = [];
    for (const [index, node] of nodes.entries()) {
      const rest = (): string => this.matching(nodes.slice(index + 1), next);
      lines.push(this.statements(node, rest));
      if (node.kind === 'either' || node.kind === 'run') break;
    }
    const name = `match_${this.functions.length}`;
    this.functions.push(`const ${name} = (view, start, at, end) => {\n${lines.join('\n')}\nreturn ${next};\n};`);
    return `${name}(view, start, at, end)`;
  }

  indexOf(source: string): number {
    if (!this.testIndexes.has(source)) this.testIndexes.set(source, this.tests.push(new CharacterTest(source)) - 1);
    return this.testIndexes.get(source) as number;
  }

  /** Passes one character of `source`, or runs `otherwise`. */
  private passing(source: string, otherwise: string): string {
    const index = this.indexOf(source);
    return `if (at === end) ${otherwise}
      { const verdict = table_${index}[view.getUint8(at)];
      if (verdict === ${INSIDE}) at++;
      else if (verdict === ${OUTSIDE} || !test_${index}.has(view, at, end)) ${otherwise}
      else ${STEP_ON} }`;
  }

  /** A node that may have to be tried in several ways calls the `rest` itself, and always returns. */
  private statements(node: RegexNode, rest: () => string): string {
    switch (node.kind) {
      case 'character': {
        if (node.literal === undefined) return this.passing(node.source, FAIL);
        const byteTests = [...utf8Bytes(node.literal)].map((byte) => `at === end || view.getUint8(at++) !== ${byte}`);
        return `if (${byteTests.join(' || ')}) ${FAIL}`;
      }
      case 'start':
      case 'end':
        return `if (at !== ${node.kind}) ${FAIL}`;
      case 'mark':
        return `marks[${node.slot}] = at;`;
      case 'ahead':
        return `if (${this.matching(node.body, 'at')} >= 0 !== ${node.wanted}) ${FAIL}`;
      case 'behind': {
        const test = `test_${this.indexOf(node.source)}.has(view, at, end)`;
        const look = `if (at > start) { const here = at; ${STEP_BACK} seen = ${test}; at = here; }`;
        return `{ let seen = false; ${look} if (seen !== ${node.wanted}) ${FAIL} }`;
      }
      case 'either': {
        const next = rest();
        const attempts = node.branches.map((branch) => {
          const forget = marksOf(branch).map((slot) => `marks[${slot}] = -1;`);
          return `${returnIfFound(this.matching(branch, next))} ${forget.join(' ')}`;
        });
        return `${attempts.join('\n')}\n${FAIL}`;
      }
      case 'run': {
        const counting = (limit: number): string =>
          limit === Infinity ? ';;' : `let left = ${limit}; left > 0; left--`;
        const least = node.min > 0 ? `for (${counting(node.min)}) { ${this.passing(node.source, FAIL)} }` : '';
        const attempt = returnIfFound(rest());
        const more = counting(node.max - node.min);
        if (node.lazy)
          return `${least}\nfor (${more}) { ${attempt} ${this.passing(node.source, FAIL)} }\n${attempt} ${FAIL}`;
        return `${least}
          const earliest = at;
          for (${more}) { ${this.passing(node.source, 'break;')} }
          for (;;) { ${attempt} if (at === earliest) ${FAIL} ${STEP_BACK} }`;
      }
    }
  }
}

const returnIfFound = (call: string): string => `{ const found = ${call}; if (found >= 0) return found; }`;

/** Moves `at` to the next place where a match could start. */
function seeking(tree: Sequence, writer: MatcherWriter, prefixLength: number): string {
  if (prefixLength > 1) return `at = indexOfBytes(view, at, end, prefix, ${prefixLength}); if (at < 0) return false;`;
  if (canBeEmpty(tree)) return '';
  const table = `table_${writer.indexOf(firstCharacters(tree).join('|'))}`;
  return `while (at < end && ${table}[view.getUint8(at)] === ${OUTSIDE}) at++;`;
}

export function byteMatcherOf(tree: Sequence, groupCount: number): ByteMatcher {
  const writer = new MatcherWriter();
  const whole = writer.matching(tree, 'at');
  const prefix = utf8Bytes(literalPrefix(tree));
  const isAnchored = tree.find(({ kind }) => kind !== 'mark')?.kind === 'start';
  const seek = isAnchored ? '' : seeking(tree, writer, prefix.length);
  const source = `(marks, tests, prefix) => {
    ${writer.tests.map((_, index) => `const test_${index} = tests[${index}], table_${index} = test_${index}.table;`).join('\n')}
    ${writer.functions.join('\n')}
    return (view, start, at, end) => {
      ${marksOf(tree)
        .map((slot) => `marks[${slot}] = -1;`)
        .join(' ')}
      for (;;) {
        ${seek}
        marks[0] = at;
        if ((marks[1] = ${whole}) >= 0) return true;
        if (${isAnchored} || at === end) return false;
        ${STEP_ON}
      }
    };
  }`;
  const marks = new Int32Array(2 * groupCount).fill(-1);
  const make = compile<(marks: Int32Array, tests: CharacterTest[], prefix: DataView) => ByteMatcher['find']>(source);
  return { marks, find: make(marks, writer.tests, viewOf(prefix)) };
}
