// Compiles captured source into a function whose outer variables can be set afterwards.
import { createRequire, Module } from 'node:module';
import { dirname, isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Script } from 'node:vm';
import type { FunctionCode } from '../graph/format.ts';
import { objectWithIdentity, originatedHere, rememberAs } from '../identities.ts';
import type { AnyFunction } from '../introspection.ts';
import { localPath } from '../references.ts';
import { resolutionBase } from './function-capture.ts';
import { BASE, HIDE, IMPORT, IMPORT_META, MARK, METHOD, PRIVATE_PREFIX, privateSymbol } from './reserved-names.ts';

export interface RevivedFunction {
  readonly fn: AnyFunction;
  /** For a method, the object whose prototype `super` means. */
  readonly holder?: object;
  /** Sets the outer variables, in the order of `FunctionCode.variables`. */
  bind(values: readonly unknown[]): void;
}

type Factory = () => [made: object, bind: RevivedFunction['bind']];

/** A `require` that resolves as it did in the driver's `file`. */
export const requireFrom = (file: string): NodeJS.Require => createRequire(localPath(file));

/** Only a module compiled under that name makes `import()` resolve from the file. */
function importFrom(file: string, specifier: string, options?: object): Promise<unknown> {
  const base = localPath(resolutionBase(file));
  const module = new Module(base) as Module & { _compile(source: string, file: string): void };
  module._compile('module.exports = (specifier, options) => import(specifier, options);', `${base}.cjs`);
  return module.exports(specifier, options);
}

function hide(object: object, symbol: symbol, value: unknown): unknown {
  Object.defineProperty(object, symbol, { value, writable: true, configurable: true });
  return value;
}

/** The values of the reserved names that rewritten source may use. */
function reservedValues({ text, file }: FunctionCode): Record<string, unknown> {
  if (!text.includes(MARK)) return {};
  const privateNames = text.matchAll(new RegExp(`${PRIVATE_PREFIX}([\\p{ID_Continue}$]+)`, 'gu'));
  return {
    [BASE]: Object,
    [HIDE]: hide,
    [IMPORT]: (specifier: string, options?: object) => importFrom(file, specifier, options),
    [IMPORT_META]: isAbsolute(file) ? { url: pathToFileURL(file).href, filename: file, dirname: dirname(file) } : {},
    ...Object.fromEntries(Array.from(privateNames, ([identifier, name]) => [identifier, privateSymbol(name)])),
  };
}

/** The wrapper shares the function's first line, and the offsets put the function where it stood in its file. */
function compile(code: FunctionCode): Factory {
  const { form, text, strict, variables, file, line, column } = code;
  const reserved = reservedValues(code);
  const declaration = variables.length === 0 ? '' : `let ${variables.join(', ')};`;
  const binder = `(${MARK}values) => { [${variables.join(', ')}] = ${MARK}values; }`;
  const [open, close] = form === 'method' ? ['({', '})'] : ['(', ')'];
  const directive = strict ? `'use strict';` : '';
  const before = `(${Object.keys(reserved).join(', ')}) => () => { ${declaration} return [(() => { ${directive} return ${open}`;
  const script = new Script(`${before}${text}${close}; })(), ${binder}]; }`, {
    filename: file || '<anonymous>',
    lineOffset: line,
    columnOffset: column - before.length,
  });
  return script.runInThisContext()(...Object.values(reserved));
}

/** Reusing compiled code keeps what V8 has learnt about it from one stage to the next. */
const CACHE_SIZE = 2048;
const factories = new Map<string, Factory>();

function instantiate(code: FunctionCode): RevivedFunction {
  const key = [code.file, code.line, code.column, code.strict, code.variables, code.text].join('\0');
  const factory = factories.get(key) ?? compile(code);
  factories.delete(key);
  factories.set(key, factory);
  if (factories.size > CACHE_SIZE) factories.delete(factories.keys().next().value as string);

  const [made, bind] = factory();
  if (code.form === 'method') return { fn: Reflect.get(made, METHOD), holder: made, bind };
  return { fn: made as AnyFunction, bind };
}

const revivedClasses = new WeakMap<object, RevivedFunction>();

/**
 * `value` is what the graph holds, and `target` takes the captured variables and properties. They differ when this
 * thread has a class from a better source, the original above all, which a copy must not overwrite.
 */
export function reviveFunction(code: FunctionCode): { value: object; target: RevivedFunction } {
  const { identity } = code;
  const known = identity === undefined ? undefined : objectWithIdentity(identity);
  if (identity !== undefined && originatedHere(identity)) {
    const target = instantiate(code);
    return { value: known === undefined || code.hasPrivateMembers ? target.fn : known, target };
  }
  if (known !== undefined && code.isSecondHand) return { value: known, target: instantiate(code) };
  const target = (known && revivedClasses.get(known)) ?? instantiate(code);
  if (identity !== undefined && known === undefined) {
    rememberAs(identity, target.fn);
    revivedClasses.set(target.fn, target);
  }
  return { value: target.fn, target };
}
