// Recognises what the language and Node.js provide, and says where another thread finds the same thing.
import { builtinModules } from 'node:module';
import { mainGlobal, type Scope } from './introspection.ts';
import { type Reference, requireNow } from './references.ts';

/** The language's globals are not enumerable, and a program's are. These are Node's enumerable ones. */
const ENUMERABLE_GLOBALS = new Set([
  ...['setTimeout', 'setInterval', 'setImmediate', 'clearTimeout', 'clearInterval', 'clearImmediate'],
  ...['global', 'queueMicrotask', 'structuredClone', 'atob', 'btoa', 'performance', 'fetch', 'navigator'],
  ...['crypto', 'process', 'console', 'Buffer', 'ArrayBuffer', 'Uint8Array', 'Symbol'],
]);
/** The REPL and `node -e` add these, and each built-in module, to the global object. */
const SHELL_GLOBALS = new Set([...builtinModules, 'require', '_']);

const index = new WeakMap<object, Reference>();
const indexedModules = new Set<string>();
let modulesSeen = 0;

export const isObject = (value: unknown): value is object =>
  typeof value === 'function' || (typeof value === 'object' && value !== null);

export const sourceOf = (fn: object): string => Function.prototype.toString.call(fn);

export const isNative = (fn: object): boolean => /^function [^(]*\(\) \{ \[native code\] \}$/.test(sourceOf(fn));

/** Whether executors have a global of this name. Otherwise the driver's value has to travel. */
export function isStandardGlobal(name: string, globalObject: Scope): boolean {
  // The REPL shows the `crypto` module under the name of the Web Crypto global.
  if (name === 'crypto') return !('createHash' in Object(globalObject.crypto));
  if (ENUMERABLE_GLOBALS.has(name)) return true;
  // Only the first context reports truly which of its globals are enumerable.
  return !SHELL_GLOBALS.has(name) && Object.getOwnPropertyDescriptor(mainGlobal(), name)?.enumerable === false;
}

/** Own properties, without running a getter, which might load a module. */
export function dataProperties(holder: object): [string, unknown][] {
  return Object.getOwnPropertyNames(holder).map((key) => [key, Object.getOwnPropertyDescriptor(holder, key)?.value]);
}

function addToIndex(value: unknown, reference: Reference, depth: number): void {
  if (!isObject(value) || index.has(value)) return;
  index.set(value, reference);
  if (depth === 0) return;
  for (const [key, member] of dataProperties(value)) {
    // What these hold, such as `process.env`, differs on an executor, so it travels as data.
    const holdsState = reference.id === 'node:process' || reference.id === 'node:module';
    if (key === 'constructor' || (holdsState && typeof member !== 'function')) continue;
    addToIndex(member, { ...reference, path: [...reference.path, key] }, key === 'prototype' ? 1 : depth - 1);
  }
}

/** Each VM context, such as jest's or the REPL's, has built-ins of its own. */
export function indexGlobals(globalObject: Scope): void {
  if (index.has(globalObject)) return;
  index.set(globalObject, { root: 'global', id: '', path: [] });
  addToIndex(globalObject.process, { root: 'require', id: 'node:process', path: [] }, 1);
  addToIndex(globalObject.console, { root: 'global', id: '', path: ['console'] }, 1);
  addToIndex(
    Object.getPrototypeOf(globalObject.Int8Array),
    { root: 'global', id: '', path: ['Int8Array', '__proto__'] },
    1,
  );
  for (const [name, value] of dataProperties(globalObject)) {
    if (!isObject(value) || !isStandardGlobal(name, globalObject)) continue;
    // In a VM context these can be another face of the global object, which holds the program's own globals.
    const isAlias = name === 'global' || name === 'globalThis';
    addToIndex(value, { root: 'global', id: '', path: [name] }, isAlias ? 0 : 1);
  }
}

/** A value can only have come from a built-in module that has been loaded. */
export function indexLoadedBuiltIns(): void {
  const loaded: string[] = Reflect.get(process, 'moduleLoadList') ?? [];
  if (loaded.length === modulesSeen) return;
  modulesSeen = loaded.length;
  const names = new Set(loaded.map((entry) => entry.replace('NativeModule ', '')));
  for (const name of builtinModules) {
    if (!names.has(name) || indexedModules.has(name) || /^(_|sys$|punycode$)/.test(name)) continue;
    indexedModules.add(name);
    addToIndex(
      requireNow(`node:${name}`),
      { root: 'require', id: `node:${name}`, path: [] },
      name === 'buffer' ? 2 : 1,
    );
  }
}

export const builtInReference = (value: object): Reference | undefined => index.get(value);

/** For a built-in that the index missed because it sits behind a getter, or belongs to a context not seen yet. */
export function builtInNamed(fn: { readonly name: string }): Reference | undefined {
  const { name } = fn;
  const global = name in globalThis ? Reflect.get(globalThis, name) : undefined;
  if (global === fn || (typeof global === 'function' && /^[A-Z]/.test(name) && isNative(fn))) {
    return { root: 'global', id: '', path: [name] };
  }
  const holder = [...indexedModules].find((module) => requireNow<Scope>(`node:${module}`)[name] === fn);
  return holder === undefined ? undefined : { root: 'require', id: `node:${holder}`, path: [name] };
}
