// Draws lineage as text: one line an RDD, indented at each shuffle.
import { inputsOf, type LineageNode } from './lineage-node.ts';

const DEEPEST_INDENT = 40;

export function debugString(root: LineageNode): string {
  const lines: string[] = [];
  const drawn = new Set<LineageNode>();
  const pending = [{ node: root, depth: 0, opensStage: true }];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const { node, depth, opensStage } = next;
    const indent = '    '.repeat(Math.min(depth, DEEPEST_INDENT));
    const margin = opensStage ? `${indent.replace(/ {2}$/, '+-')}(${node.partitions})` : `${indent} | `;
    const notes = [node.name, node.persistence?.level.name, drawn.has(node) ? 'as above' : undefined];
    const note = notes.filter((text) => text !== undefined).join(', ');
    lines.push(`${margin} ${node.label} [${node.id}]${note === '' ? '' : ` (${note})`}`);
    if (drawn.has(node)) continue;
    drawn.add(node);

    const shuffled = node.definition.shuffle !== undefined;
    for (const input of inputsOf(node).toReversed()) {
      pending.push({ node: input, depth: depth + Number(shuffled), opensStage: shuffled });
    }
  }
  return lines.join('\n');
}
