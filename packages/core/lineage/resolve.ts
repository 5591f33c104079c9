// Turns recipes into definitions, parents first.
import { untilAborted } from '../driver/cancellation.ts';
import { ancestorsFirst, type Definition, type LineageNode, type RecipeScope } from './lineage-node.ts';

const underWay = new WeakMap<LineageNode, Promise<Definition>>();

/** Defines `root` and its ancestors. Tells whether that had to wait, in which case it may have found more lineage. */
export async function resolveLineage(root: LineageNode, scope: RecipeScope): Promise<boolean> {
  let waited = false;
  for (const node of ancestorsFirst(root, ({ recipe }) => recipe?.inputs ?? [])) {
    // If another action's attempt fails, perhaps because it was cancelled, this one makes its own.
    while (underWay.has(node)) {
      waited = true;
      await untilAborted(Promise.allSettled([underWay.get(node)]), scope.signal);
    }
    const definition = node.recipe?.define(scope);
    if (definition === undefined) continue;
    if (!('then' in definition)) {
      node.define(definition);
      continue;
    }
    waited = true;
    underWay.set(node, definition);
    try {
      node.define(await definition);
    } finally {
      underWay.delete(node);
    }
  }
  return waited;
}
