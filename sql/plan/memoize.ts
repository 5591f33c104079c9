// Remembers a property of an immutable node for as long as the node lives.

export function memoize<Node extends object, Result>(compute: (node: Node) => Result): (node: Node) => Result {
  const known = new WeakMap<Node, Result>();
  return (node) => {
    let result = known.get(node);
    if (result === undefined) {
      result = compute(node);
      known.set(node, result);
    }
    return result;
  };
}
