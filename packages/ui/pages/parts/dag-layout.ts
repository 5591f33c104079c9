// Places the boxes of a directed graph in columns, with what feeds a box on its left.
import { groupBy, mostOf } from '../../status/tally.ts';

export interface DagNode {
  readonly id: number;
  readonly parentIds: readonly number[];
  readonly height: number;
}

export interface Place {
  readonly column: number;
  readonly top: number;
}

export const GAP = 16;

/** Each node is as far right as it can be, so most edges span one gap and pass behind no box. */
function depthsOf(nodes: readonly DagNode[]): Map<number, number> {
  const depths = new Map(nodes.map(({ id }) => [id, 0]));
  for (let round = 0; round < nodes.length; round++) {
    for (const { id, parentIds } of nodes) {
      for (const parent of parentIds.filter((one) => depths.has(one))) {
        depths.set(parent, Math.max(depths.get(parent) as number, (depths.get(id) as number) + 1));
      }
    }
  }
  return depths;
}

/** Columns are filled from the right. A node sits level with the first node that it feeds, or else below. */
export function layOutDag(nodes: readonly DagNode[]): Map<number, Place> {
  const depths = depthsOf(nodes);
  const columns = groupBy(nodes, ({ id }) => depths.get(id) as number);
  const deepest = mostOf([...columns.keys()], Number);
  const places = new Map<number, Place>();

  for (let depth = 0; depth <= deepest; depth++) {
    const wishOf = ({ id }: DagNode): number => {
      const tops = nodes
        .filter(({ parentIds }) => parentIds.includes(id))
        .map((child) => places.get(child.id)?.top ?? 0);
      return tops.length === 0 ? 0 : Math.min(...tops);
    };
    let bottom = 0;
    for (const node of (columns.get(depth) ?? []).toSorted(
      (a, b) => wishOf(a) - wishOf(b) || b.parentIds.length - a.parentIds.length,
    )) {
      const top = Math.max(bottom, wishOf(node));
      places.set(node.id, { column: deepest - depth, top });
      bottom = top + node.height + GAP;
    }
  }
  return places;
}
