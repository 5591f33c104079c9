// Draws a tree with Spark's connecting lines.

export function formatTree<Node>(
  root: Node,
  describe: (node: Node) => { text: string; children: readonly Node[] },
): string {
  const lines: string[] = [];
  const pending = [{ node: root, connector: '', indent: '' }];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const { text, children } = describe(next.node);
    const { indent } = next;
    lines.push(`${next.connector}${text}`.trimEnd());
    for (const [at, node] of children.toReversed().entries()) {
      pending.push({
        node,
        connector: `${indent}${at === 0 ? '+- ' : ':- '}`,
        indent: `${indent}${at === 0 ? '   ' : ':  '}`,
      });
    }
  }
  return lines.join('\n');
}
