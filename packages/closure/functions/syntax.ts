// Parses JavaScript and walks its tree. The parser is loaded on first use.
import type { AnyNode, Program } from 'acorn';
import { requireNow } from '../references.ts';

/** Accepts a fragment that is valid only where it came from. Gives `undefined` for a syntax error. */
export function parse(text: string, sourceType: 'module' | 'script'): Program | undefined {
  const acorn = requireNow<typeof import('acorn')>('acorn');
  try {
    return acorn.parse(text, {
      ecmaVersion: 'latest',
      sourceType,
      ranges: true,
      checkPrivateFields: false,
      allowSuperOutsideMethod: true,
      allowImportExportEverywhere: true,
      allowReturnOutsideFunction: true,
    });
  } catch {
    return undefined;
  }
}

const isNode = (value: unknown): value is AnyNode => typeof (value as AnyNode | null)?.type === 'string';

/** Every node beneath `root`, with its parent. */
export function parentsOf(root: AnyNode): Map<AnyNode, AnyNode> {
  const parents = new Map<AnyNode, AnyNode>();
  const pending = [root];
  for (const parent of pending) {
    for (const child of Object.values(parent).flat().filter(isNode)) {
      parents.set(child, parent);
      pending.push(child);
    }
  }
  return parents;
}

/** The text of a string literal, or of a template without substitutions. */
export function constantText(node: AnyNode | undefined): string | undefined {
  if (node?.type === 'Literal' && typeof node.value === 'string') return node.value;
  if (node?.type === 'TemplateLiteral' && node.expressions.length === 0)
    return node.quasis[0].value.cooked ?? undefined;
  return undefined;
}

export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** Replaces a stretch of `source`, padding `text` so that what follows keeps its line and, if it can, its column. */
export function overwrite(source: string, start: number, end: number, text = ''): Edit {
  const [first, ...rest] = source.slice(start, end).replace(/[^\n]/g, ' ').split('\n');
  return { start, end, text: [text.padEnd(first.length), ...rest].join('\n') };
}

export const insert = (at: number, text: string): Edit => ({ start: at, end: at, text });

export function applyEdits(source: string, edits: readonly Edit[]): string {
  let result = '';
  let position = 0;
  for (const { start, end, text } of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    result += source.slice(position, start) + text;
    position = end;
  }
  return result + source.slice(position);
}
