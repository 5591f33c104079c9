// The list of all built-in functions, and their look-up by name.
import type { FunctionDefinition } from './definition.ts';

const families = (): (readonly FunctionDefinition[])[] => [
  // One line a family.
];

let byName: Map<string, FunctionDefinition> | undefined;

/** Internal definitions included. */
export const builtIns = (): FunctionDefinition[] => families().flat();

/** `name` must be in lower case. Internal definitions included. */
export function definitionOf(name: string): FunctionDefinition | undefined {
  if (byName === undefined) {
    byName = new Map();
    for (const definition of builtIns()) for (const alias of definition.names) byName.set(alias, definition);
  }
  return byName.get(name);
}
