// Names for things whose identity must hold from one capture to the next: classes, symbols and weak collections.

const threadPrefix = `${process.pid}.${Math.random().toString(36).slice(2)}.`;
let issued = 0;

const objectIds = new WeakMap<object, string>();
const objects = new Map<string, WeakRef<object>>();
const forgetter = new FinalizationRegistry<string>((id) => {
  if (objects.get(id)?.deref() === undefined) objects.delete(id);
});

const symbolIds = new Map<symbol, string>();
const symbols = new Map<string, symbol>();

export function rememberAs(id: string, object: object): void {
  objectIds.set(object, id);
  objects.set(id, new WeakRef(object));
  forgetter.register(object, id);
}

/** The same text for a class in every thread that has it or a revived copy of it. */
export function identityOf(object: object): string {
  const known = objectIds.get(object);
  if (known !== undefined) return known;
  const id = threadPrefix + issued++;
  rememberAs(id, object);
  return id;
}

export const objectWithIdentity = (id: string): object | undefined => objects.get(id)?.deref();

/** Whether the thing with this identity was made in this thread, and not revived here. */
export const originatedHere = (id: string): boolean => id.startsWith(threadPrefix);

export type SymbolName = readonly [kind: 'registered' | 'wellKnown' | 'unique', key: string, description?: string];

function rememberSymbol(id: string, symbol: symbol): symbol {
  symbolIds.set(symbol, id);
  symbols.set(id, symbol);
  return symbol;
}

export function nameSymbol(symbol: symbol): SymbolName {
  const registered = Symbol.keyFor(symbol);
  if (registered !== undefined) return ['registered', registered];
  const member = symbol.description?.replace(/^Symbol\./, '') ?? '';
  if (Reflect.get(Symbol, member) === symbol) return ['wellKnown', member];
  if (!symbolIds.has(symbol)) rememberSymbol(threadPrefix + issued++, symbol);
  return ['unique', symbolIds.get(symbol) as string, symbol.description];
}

export function symbolNamed([kind, key, description]: SymbolName): symbol {
  if (kind === 'registered') return Symbol.for(key);
  if (kind === 'wellKnown') return Reflect.get(Symbol, key);
  return symbols.get(key) ?? rememberSymbol(key, Symbol(description));
}
