// Operator trees as `explain` shows them, in each of its modes.
import { rowsCounter, timeCounter } from '../../execution/pipeline.ts';
import { generatedCode } from '../../execution/step.ts';
import type { PhysicalNode, Size } from '../physical-node.ts';
import { formatExprs } from './format-expression.ts';
import { formatTree } from './format-tree.ts';

export type ExplainMode = 'simple' | 'formatted' | 'cost' | 'codegen' | 'analyze';

const BYTE_UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB'];

function formatSize({ rows, bytes }: Size): string {
  const power = Math.min(BYTE_UNITS.length - 1, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `rowCount=${Math.round(rows)}, sizeInBytes=${(bytes / 1024 ** power).toFixed(1)} ${BYTE_UNITS[power]}`;
}

export const formatEstimate = (size: Size): string => `, Statistics(${formatSize(size)})`;

/** A subtree that is read twice is drawn once. */
function draw(root: PhysicalNode, line: (node: PhysicalNode) => string): string {
  const drawn = new Set<PhysicalNode>();
  return formatTree(root, (node) => {
    if (drawn.has(node)) return { text: `Reused${node.name} [${formatExprs(node.output)}]`, children: [] };
    drawn.add(node);
    return { text: line(node), children: node.children };
  });
}

/** Children first, each once. */
function nodesOf(root: PhysicalNode, found = new Set<PhysicalNode>()): PhysicalNode[] {
  for (const child of root.children) if (!found.has(child)) nodesOf(child, found);
  return [...found.add(root)];
}

const headline = (node: PhysicalNode): string => `${node.name} ${node.detail()}`.trimEnd();

function formatted(root: PhysicalNode): string {
  const nodes = nodesOf(root);
  const sections = nodes.map((node, at) =>
    [
      `(${at + 1}) ${node.name}`,
      `Output [${node.output.length}]: [${formatExprs(node.output)}]`,
      node.detail() && `Arguments: ${node.detail()}`,
    ]
      .filter(Boolean)
      .join('\n'),
  );
  return [draw(root, (node) => `${node.name} (${nodes.indexOf(node) + 1})`), ...sections].join('\n\n');
}

function withCode(root: PhysicalNode): string {
  const listings = nodesOf(root).flatMap((node) => {
    const loops = node.step ? generatedCode(node.step) : [];
    return loops.length === 0 ? [] : [`== Generated code for ${headline(node)} ==\n${loops.join('\n\n')}`];
  });
  return [draw(root, headline), ...listings].join('\n\n');
}

function withMetrics(node: PhysicalNode, counters: ReadonlyMap<string, number>): string {
  const rows = counters.get(rowsCounter(node.id));
  const time = counters.get(timeCounter(node.id)) ?? 0;
  return rows === undefined
    ? headline(node)
    : `${node.name} (rows=${rows}, time=${time.toFixed(1)} ms) ${node.detail()}`;
}

export function formatPhysicalPlan(
  root: PhysicalNode,
  mode: ExplainMode,
  counters: ReadonlyMap<string, number>,
): string {
  switch (mode) {
    case 'simple':
      return draw(root, headline);
    case 'formatted':
      return formatted(root);
    case 'cost':
      return draw(root, (node) => `${headline(node)}${node.estimate ? formatEstimate(node.estimate()) : ''}`);
    case 'codegen':
      return withCode(root);
    case 'analyze':
      return draw(root, (node) => withMetrics(node, counters));
  }
}
