// Finds the variables that one captured function assigns and another uses. Their copies must stay one variable.
// V8 shows scopes as snapshots without identity, so the test is to change the variable and see who notices.

import { functionInternals, insideFunction } from '../introspection.ts';
import type { Binding, SourceFunction } from './function-capture.ts';

interface Use {
  readonly owner: SourceFunction;
  readonly binding: Binding;
}

function currentValue({ owner, binding: { name } }: Use): unknown {
  const internals = functionInternals(owner.fn);
  return (internals?.scopes.find((scope) => name in scope) ?? internals?.globalObject)?.[name];
}

function usesOfSameVariable(writer: Use, candidates: readonly Use[]): Use[] {
  const { owner, binding } = writer;
  const sameScript = (): Use[] => candidates.filter((use) => use.owner.internals.script === owner.internals.script);
  // Entering a class would run its field initializers.
  if (owner.source.form === 'class') return sameScript();

  const probe = insideFunction(owner.fn, (evaluate) => {
    const assign = evaluate<(value: unknown) => void>(`(${binding.name}_) => { ${binding.name} = ${binding.name}_; }`);
    const marker = {};
    try {
      assign(marker);
    } catch {
      return []; // A constant: the function's own assignment will fail in the same way.
    }
    try {
      return candidates.filter((use) => currentValue(use) === marker);
    } finally {
      assign(binding.value);
    }
  });
  return probe?.found ?? sameScript();
}

/** Numbers the shared variables, and gives the number for each binding of one. */
export function findSharedVariables(functions: readonly SourceFunction[]): Map<Binding, number> {
  const uses = functions.flatMap((owner) => owner.bindings.map((binding) => ({ owner, binding })));
  const cells = new Map<Binding, number>();
  const settled = new Set<Binding>();
  for (const writer of uses.filter(({ binding }) => binding.variable?.assigned)) {
    if (settled.has(writer.binding)) continue;
    settled.add(writer.binding);
    const { name, value } = writer.binding;
    const candidates = uses.filter(
      ({ binding }) => binding.name === name && Object.is(binding.value, value) && !settled.has(binding),
    );
    const sharers = candidates.length === 0 ? [] : usesOfSameVariable(writer, candidates);
    if (sharers.length === 0) continue;
    const cell = cells.size;
    for (const { binding } of [writer, ...sharers]) {
      cells.set(binding, cell);
      settled.add(binding);
    }
  }
  return cells;
}
