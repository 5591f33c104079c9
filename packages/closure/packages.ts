// Recognises the exports of npm packages, which executors load for themselves.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import type { AnyNode } from 'acorn';
import { dataProperties, isObject, sourceOf } from './built-ins.ts';
import { parse } from './functions/syntax.ts';
import type { AnyFunction, FunctionInternals } from './introspection.ts';
import { driverPath, type Reference } from './references.ts';

/** The directory of the installed package that holds `file`. */
export const packageDirectory = (file: string): string | undefined =>
  /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(file)?.[0];

/** Kindling itself is left out: an executor must not load a second copy of it. */
function isPackageFile(file: string): boolean {
  const directory = packageDirectory(file);
  return directory !== undefined && directory !== packageDirectory(fileURLToPath(import.meta.url));
}

const commonJsIndex = new WeakMap<object, Reference>();
const indexedFiles = new Set<string>();
const moduleCache = (): NodeJS.Dict<NodeJS.Module> => createRequire(import.meta.url).cache;

/** The cache lists a package's entry before its parts, so a public name wins over an inner one. */
export function indexLoadedPackages(): void {
  const cache = moduleCache();
  for (const file of Object.keys(cache)) {
    if (indexedFiles.has(file)) continue;
    indexedFiles.add(file);
    const exported: unknown = isPackageFile(file) ? cache[file]?.exports : undefined;
    if (!isObject(exported) || commonJsIndex.has(exported)) continue;
    const reference = { root: 'require', id: driverPath(file), path: [] } as const;
    commonJsIndex.set(exported, reference);
    for (const [key, member] of dataProperties(exported)) {
      if (typeof member !== 'function' || commonJsIndex.has(member)) continue;
      commonJsIndex.set(member, { ...reference, path: [key] });
    }
  }
}

export const commonJsReference = (value: object): Reference | undefined => commonJsIndex.get(value);

interface ModuleExport {
  readonly name: string;
  /** The variable that holds it or, for a nameless default export, its source. */
  readonly variable?: string;
  readonly source?: string;
}

const nameIn = (node: AnyNode): string => (node.type === 'Identifier' ? node.name : `${Reflect.get(node, 'value')}`);

function exportsOf(statement: AnyNode, text: string): ModuleExport[] {
  if (statement.type === 'ExportDefaultDeclaration') {
    const { declaration } = statement;
    const id = declaration.type.endsWith('Declaration') ? Reflect.get(declaration, 'id') : declaration;
    const variable = id?.type === 'Identifier' ? id.name : undefined;
    return [{ name: 'default', variable, source: text.slice(declaration.start, declaration.end) }];
  }
  if (statement.type !== 'ExportNamedDeclaration' || statement.source) return [];
  const { declaration, specifiers } = statement;
  if (!declaration)
    return specifiers.map(({ local, exported }) => ({ name: nameIn(exported), variable: nameIn(local) }));
  const ids =
    declaration.type === 'VariableDeclaration' ? declaration.declarations.map(({ id }) => id) : [declaration.id];
  return ids.flatMap((id) => (id.type === 'Identifier' ? [{ name: id.name, variable: id.name }] : []));
}

const exportsByFile = new Map<string, ModuleExport[]>();

/** Read from the file, because a loaded ES module cannot be asked without waiting. */
function moduleExports(file: string): ModuleExport[] {
  if (!exportsByFile.has(file)) {
    const text = readFileSync(file, 'utf8');
    const statements = /\bexport\b/.test(text) ? (parse(text, 'module')?.body ?? []) : [];
    exportsByFile.set(
      file,
      statements.flatMap((statement) => exportsOf(statement, text)),
    );
  }
  return exportsByFile.get(file) ?? [];
}

/** The path to `fn` from named values: one of them, or a member of one. */
function pathAmong(fn: AnyFunction, values: readonly (readonly [string, unknown])[]): string[] | undefined {
  const direct = values.find(([, value]) => value === fn);
  if (direct !== undefined) return [direct[0]];
  for (const [name, value] of values) {
    const member = isObject(value) ? dataProperties(value).find(([, candidate]) => candidate === fn) : undefined;
    if (member !== undefined) return [name, member[0]];
  }
  return undefined;
}

/** Where a package exports `fn`. A function that it made on request, as `memoize` does, has no such place. */
export function exportedFunction(fn: AnyFunction, { script, scopes }: FunctionInternals): Reference | undefined {
  const { file } = script;
  if (!isPackageFile(file)) return undefined;
  const indexed = commonJsIndex.get(fn);
  if (indexed !== undefined) return indexed;

  const id = driverPath(file);
  const loaded: unknown = moduleCache()[file]?.exports;
  if (isObject(loaded)) {
    const path = pathAmong(fn, Object.entries(loaded));
    return path && { root: 'require', id, path };
  }
  const moduleScope = scopes.at(-1) ?? {};
  const values = moduleExports(file).map(({ name, variable, source }) => {
    const value = variable !== undefined && variable in moduleScope ? moduleScope[variable] : undefined;
    return [name, value ?? (source === sourceOf(fn) ? fn : undefined)] as const;
  });
  const path = pathAmong(fn, values);
  return path && { root: 'import', id, path };
}
