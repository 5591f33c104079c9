// Built-in objects whose state is hidden, but that a constructor can make again from a few arguments.
import { types } from 'node:util';

/** The constructor's path from the global object, then its arguments. */
export type Recipe = readonly [type: string, ...parameters: unknown[]];

const typedArrayName = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(Int8Array.prototype), Symbol.toStringTag);

/** A view of part of an ordinary buffer takes only its own bytes along. */
function viewRecipe(view: NodeJS.ArrayBufferView): Recipe {
  const { buffer, byteOffset, byteLength } = view;
  const type = Buffer.isBuffer(view) ? 'Buffer' : (typedArrayName?.get?.call(view) ?? 'DataView');
  const length = 'length' in view ? view.length : byteLength;
  if (types.isSharedArrayBuffer(buffer) || byteLength === buffer.byteLength) return [type, buffer, byteOffset, length];
  return [type, buffer.slice(byteOffset, byteOffset + byteLength), 0, length];
}

/** For the kinds that V8 can tell at once, whatever their prototype. */
export function recipeByBrand(object: object): Recipe | undefined {
  if (types.isArrayBufferView(object)) return viewRecipe(object);
  if (types.isDate(object)) return ['Date', Date.prototype.getTime.call(object)];
  if (types.isRegExp(object)) return ['RegExp', object.source, object.flags];
  if (types.isBoxedPrimitive(object)) return ['Object', object.valueOf()];
  return undefined;
}

const INTL_SERVICE = /^(Collator|DateTimeFormat|DisplayNames|\w+Format|PluralRules|Segmenter)$/;

/** For an instance of the built-in class `name`. */
export function recipeByClass(name: string, object: object): Recipe | undefined {
  if (name === 'URL' || name === 'URLSearchParams') return [name, String(object)];
  if (name === 'TextEncoder') return [name];
  if (name === 'TextDecoder') {
    const { encoding, fatal, ignoreBOM } = object as InstanceType<typeof TextDecoder>;
    return [name, encoding, { fatal, ignoreBOM }];
  }
  if (!INTL_SERVICE.test(name)) return undefined;
  const options = (object as Intl.Collator).resolvedOptions();
  return [`Intl.${name}`, options.locale, options];
}

export function construct(type: string, parameters: readonly unknown[]): object {
  if (type === 'Buffer') return Buffer.from(...(parameters as [ArrayBuffer, number, number]));
  const maker = type.split('.').reduce<object>((holder, key) => Reflect.get(holder, key), globalThis);
  return Reflect.construct(maker as ObjectConstructor, parameters);
}
