// How upper layers say that their own objects travel by name, travel as a handle, or must stay on the driver.
// Call these at the top level of a module. What is received needs the same call on the receiving side.

// Not a constructor type, so that classes with private constructors qualify.
type Class<T> = { readonly prototype: T };

export interface Packing<T, Data> {
  /** Whatever `unpack` needs. It is captured in turn, so it may hold functions. */
  pack(instance: T, context: unknown): Data;
  unpack(data: Data, context: unknown): unknown;
}

export type InstanceRule =
  | { readonly kind: 'pack'; readonly name: string; readonly packing: Packing<unknown, unknown> }
  | { readonly kind: 'refuse'; readonly advice: string };

const valuesByName = new Map<string, object>();
const namesByValue = new Map<unknown, string>();
const loaders = new Map<string, () => Promise<unknown>>();
const rules = new Map<unknown, InstanceRule>();
const packings = new Map<string, Packing<unknown, unknown>>();

/** `value` exists on both sides, so only its name travels. Instances of a named class travel as their fields. */
export function sendByName(name: string, value: object): void {
  valuesByName.set(name, value);
  namesByValue.set(value, name);
}

/** Says which module registers the names `family.*`, so that a thread loads it only when a task needs it. */
export function sendByNameOnDemand(family: string, load: () => Promise<unknown>): void {
  loaders.set(family, load);
}

/** Instances of `type` and of its subclasses travel as what `packing` makes of them. */
export function sendAs<T, Data>(name: string, type: Class<T>, packing: Packing<T, Data>): void {
  const untyped = packing as Packing<unknown, unknown>;
  rules.set(type.prototype, { kind: 'pack', name, packing: untyped });
  packings.set(name, untyped);
}

/** Capturing an instance of `type` or of a subclass fails. `advice` is a sentence that gives the way out. */
export function refuseToSend(type: Class<unknown>, advice: string): void {
  rules.set(type.prototype, { kind: 'refuse', advice });
}

export const nameOf = (value: unknown): string | undefined => namesByValue.get(value);
export const valueNamed = (name: string): object | undefined => valuesByName.get(name);
export const packingNamed = (name: string): Packing<unknown, unknown> | undefined => packings.get(name);
export const loadFamilyOf = async (name: string): Promise<unknown> => loaders.get(name.split('.')[0])?.();

/** The rule for objects with this prototype. The nearest class's rule wins. */
export function ruleFor(prototype: object | null): InstanceRule | undefined {
  for (let link = prototype; link !== null; link = Object.getPrototypeOf(link)) {
    const rule = rules.get(link);
    if (rule !== undefined) return rule;
  }
  return undefined;
}
