// Decides how each function of one capture travels, and reads the variables of those that travel as source.
import { isAbsolute, join } from 'node:path';
import { promisify, types } from 'node:util';
import {
  builtInNamed,
  builtInReference,
  indexGlobals,
  indexLoadedBuiltIns,
  isNative,
  isObject,
  isStandardGlobal,
  sourceOf,
} from '../built-ins.ts';
import type { FunctionCode } from '../graph/format.ts';
import { nameOf } from '../hooks.ts';
import { identityOf, originatedHere } from '../identities.ts';
import {
  type AnyFunction,
  type FunctionInternals,
  functionInternals,
  insideFunction,
  internalSlots,
  mainGlobal,
} from '../introspection.ts';
import { commonJsReference, exportedFunction, indexLoadedPackages } from '../packages.ts';
import { type Reference, requestModule } from '../references.ts';
import { type FunctionSource, functionSource, type OuterVariable } from './function-source.ts';
import { THIS } from './reserved-names.ts';
import { findSharedVariables } from './shared-variables.ts';
import { noteSourceMap } from './stack-traces.ts';

export interface Binding {
  readonly name: string;
  readonly value: unknown;
  /** Absent for `this`. */
  readonly variable?: OuterVariable;
  /** Set if the value is a module, of which only these exports need to travel. */
  readonly members?: readonly string[];
}

export interface SourceFunction {
  readonly kind: 'source';
  readonly fn: AnyFunction;
  readonly source: FunctionSource;
  readonly internals: FunctionInternals;
  readonly bindings: readonly Binding[];
}

export type FunctionRoute =
  | SourceFunction
  | { readonly kind: 'reference'; readonly reference: Reference }
  | { readonly kind: 'bound'; readonly target: unknown; readonly receiver: unknown; readonly leading: unknown[] }
  | { readonly kind: 'promisified'; readonly original: unknown }
  | { readonly kind: 'require'; readonly file: string }
  | { readonly kind: 'refused'; readonly reason: string; readonly isBuiltIn?: boolean };

const refused = (reason: string): FunctionRoute => ({ kind: 'refused', reason });

/** An arrow function's `this` never changes, and reading it takes milliseconds. */
const outerThis = new WeakMap<AnyFunction, { found: unknown } | undefined>();

const isRequire = (value: unknown): value is NodeJS.Require =>
  typeof value === 'function' && Object.hasOwn(value, 'resolve') && Object.hasOwn(value, 'cache');

/** Compilers mark a module's exports with `__esModule`, or wrap them beside a `default`. */
function isModule(value: unknown): boolean {
  if (typeof value !== 'object' || value === null || types.isProxy(value)) return false;
  if (types.isModuleNamespaceObject(value) || Object.hasOwn(value, '__esModule')) return true;
  const wrapped: unknown = Object.getOwnPropertyDescriptor(value, 'default')?.value;
  return isObject(wrapped) && (builtInReference(wrapped) ?? commonJsReference(wrapped))?.root === 'require';
}

/** Code from the REPL or `eval` has no file, and resolves modules from the working directory. */
export const resolutionBase = (file: string): string => (isAbsolute(file) ? file : join(process.cwd(), '[eval]'));

function bind(variable: OuterVariable, { scopes, globalObject }: FunctionInternals): Binding[] {
  const { name } = variable;
  const scope = scopes.find((candidate) => name in candidate);
  if (scope === undefined && (!(name in globalObject) || isStandardGlobal(name, globalObject))) return [];
  const value = (scope ?? globalObject)[name];
  return [{ name, value, variable, members: variable.members && isModule(value) ? [...variable.members] : undefined }];
}

/** The private names of a class and of its ancestors, with repeats. */
function inheritedPrivateNames(type: unknown): string[] {
  if (typeof type !== 'function' || isNative(type)) return [];
  const text = sourceOf(type);
  const own = text.startsWith('class') && text.includes('#') ? functionSource(text)?.privateNames : undefined;
  return [...(own ?? []), ...inheritedPrivateNames(Object.getPrototypeOf(type))];
}

/** Every `function` has a prototype. Only one that has been filled in, or used, makes it a class. */
export function prototypeOfClass(fn: AnyFunction): object | undefined {
  const prototype: unknown = Object.getOwnPropertyDescriptor(fn, 'prototype')?.value;
  return isObject(prototype) && !types.isGeneratorFunction(fn) ? prototype : undefined;
}

export class FunctionCapture {
  private readonly routes = new Map<AnyFunction, FunctionRoute>();
  private readonly written: SourceFunction[] = [];
  private readonly instantiated = new Set<unknown>();

  constructor() {
    indexGlobals(globalThis);
    indexGlobals(mainGlobal());
    indexLoadedBuiltIns();
    indexLoadedPackages();
  }

  /** For an object such as `Math`, or the exports of a module. */
  referenceTo(object: object): Reference | undefined {
    const fallback: unknown = types.isModuleNamespaceObject(object) ? Reflect.get(object, 'default') : undefined;
    const builtIn = isObject(fallback) ? builtInReference(fallback) : undefined;
    if (builtIn?.root === 'require' && builtIn.path.length === 0) return { ...builtIn, root: 'import' };
    return builtInReference(object) ?? commonJsReference(object);
  }

  route(fn: AnyFunction): FunctionRoute {
    const route = this.routes.get(fn) ?? this.chooseRoute(fn);
    this.routes.set(fn, route);
    return route;
  }

  /** Gives the function's index in the result of `finish`. */
  add(route: SourceFunction): number {
    return this.written.push(route) - 1;
  }

  noteInstanceOf(type: AnyFunction): void {
    this.instantiated.add(type);
  }

  finish(): FunctionCode[] {
    const cells = findSharedVariables(this.written);
    return this.written.map((route) => this.codeOf(route, cells));
  }

  private chooseRoute(fn: AnyFunction): FunctionRoute {
    const name = nameOf(fn);
    const known = name === undefined ? builtInReference(fn) : ({ root: 'name', id: name, path: [] } as const);
    if (known !== undefined) return { kind: 'reference', reference: known };
    if (isRequire(fn)) return { kind: 'require', file: resolutionBase('') };

    const internals = isNative(fn) ? undefined : functionInternals(fn);
    if (internals === undefined || internals.script.file.startsWith('node:')) return this.routeWithoutSource(fn);
    const reference = exportedFunction(fn, internals);
    return reference === undefined ? this.routeBySource(fn, internals) : { kind: 'reference', reference };
  }

  private routeWithoutSource(fn: AnyFunction): FunctionRoute {
    const reference = builtInNamed(fn) ?? commonJsReference(fn);
    if (reference !== undefined) return { kind: 'reference', reference };
    const [target, receiver, leading] = internalSlots(fn, '[[TargetFunction]]', '[[BoundThis]]', '[[BoundArgs]]');
    if (target !== undefined) return { kind: 'bound', target, receiver, leading: Array.from(leading as unknown[]) };
    const isPromisified = Reflect.get(fn, promisify.custom) === fn;
    const original = isPromisified ? functionInternals(fn)?.scopes[0]?.original : undefined;
    if (original !== undefined) return { kind: 'promisified', original };
    const reason = 'is built into Node.js or an addon, and no module exports it. Obtain it inside the task.';
    return { kind: 'refused', reason, isBuiltIn: true };
  }

  private routeBySource(fn: AnyFunction, internals: FunctionInternals): FunctionRoute {
    const source = functionSource(sourceOf(fn));
    if (source === undefined)
      return refused('has source that does not parse on its own. Move it into a named function.');
    if (source.obstacle !== undefined) return refused(source.obstacle);
    const repeated = inheritedPrivateNames(fn).find((name, index, names) => names.indexOf(name) !== index);
    if (repeated !== undefined) return refused(`declares #${repeated}, and so does a class it extends. Rename one.`);

    indexGlobals(internals.globalObject);
    noteSourceMap(internals.script);
    const bindings = source.variables.flatMap((variable) => bind(variable, internals));
    if (source.usesOuterThis) {
      if (!outerThis.has(fn)) {
        outerThis.set(
          fn,
          insideFunction(fn, (evaluate) => evaluate('this')),
        );
      }
      const self = outerThis.get(fn);
      if (self === undefined) return refused('uses a `this` that cannot be read. Copy what it needs into a constant.');
      bindings.push({ name: THIS, value: self.found });
    }
    this.noteModules(source, bindings, resolutionBase(internals.script.file));
    return { kind: 'source', fn, source, internals, bindings };
  }

  /** Modules that a function loads while it runs have to reach the executors too. */
  private noteModules({ imports }: FunctionSource, bindings: readonly Binding[], file: string): void {
    for (const specifier of imports) requestModule(specifier, file);
    for (const { value, variable } of bindings) {
      if (!isRequire(value)) continue;
      this.routes.set(value, { kind: 'require', file });
      for (const specifier of variable?.calledWith ?? []) requestModule(specifier, file);
    }
  }

  private codeOf(route: SourceFunction, cells: ReadonlyMap<Binding, number>): FunctionCode {
    const { fn, source, internals, bindings } = route;
    const headLines = source.head.split('\n');
    const prototype = prototypeOfClass(fn);
    const hasMethods = prototype !== undefined && Reflect.ownKeys(prototype).length > 1;
    const isClass = source.form === 'class' || hasMethods || this.instantiated.has(fn);
    const assignsUndeclared = source.variables.some(
      (variable) => variable.assigned && !bindings.some((binding) => binding.variable === variable),
    );
    return {
      form: source.form,
      text: source.rewrite(bindings.flatMap((binding) => (cells.has(binding) && binding.variable) || [])),
      // Only a sloppy `function` has a `caller` of its own.
      strict: source.parsesAsStrict && !assignsUndeclared && !Object.hasOwn(fn, 'caller'),
      variables: bindings.map(({ name }) => name),
      cells: bindings.map((binding) => cells.get(binding) ?? -1),
      file: internals.script.file,
      line: internals.line - (headLines.length - 1),
      column: headLines.length === 1 ? internals.column - source.head.length : 0,
      identity: isClass ? identityOf(fn) : undefined,
      isSecondHand: isClass && !originatedHere(identityOf(fn)),
      hasPrivateMembers: inheritedPrivateNames(fn).length > 0,
    };
  }
}
