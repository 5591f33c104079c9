// Values that every thread can find for itself: globals, the exports of modules, and registered names.
import { createRequire } from 'node:module';
import { isAbsolute, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { internalError, SparkError } from '../diagnostics/spark-error.ts';
import { loadFamilyOf, packingNamed, valueNamed } from './hooks.ts';

export interface Reference {
  readonly root: 'global' | 'require' | 'import' | 'name' | 'packing';
  /** A built-in module's name, a file's path on the driver, or a registered name. */
  readonly id: string;
  /** The properties that lead from the root to the value. */
  readonly path: readonly string[];
}

/** A module that some captured function needs: what `specifier` means in the file `from`. */
export interface ModuleRequest {
  readonly specifier: string;
  readonly from: string;
}

/** On an executor that has not the driver's disk, names the directory that mirrors the files shipped from it. */
export const MODULE_ROOT_VARIABLE = 'KINDLING_MODULE_ROOT';

const requests: ModuleRequest[] = [];
const requested = new Set<string>();

/** Every module that a value captured in this thread has needed, in order. The list only grows. */
export const moduleRequests = (): readonly ModuleRequest[] => requests;

export function requestModule(specifier: string, from: string): void {
  const key = `${from}\0${specifier}`;
  if (requested.has(key)) return;
  requested.add(key);
  requests.push({ specifier, from });
}

/** Where the driver's `file` is in the mirror at `root`. */
export const mirrorPath = (root: string, file: string): string => join(root, file.replace(/^([A-Za-z]):/, '$1'));

/** Where this process keeps the driver's `file`. */
export function localPath(file: string): string {
  const root = process.env[MODULE_ROOT_VARIABLE];
  return root === undefined || !isAbsolute(file) || file.startsWith(root) ? file : mirrorPath(root, file);
}

/** The inverse of `localPath`. */
export function driverPath(file: string): string {
  const root = process.env[MODULE_ROOT_VARIABLE];
  return root !== undefined && file.startsWith(root) ? file.slice(root.length) : file;
}

/** Loads a module only when it is first needed, without making the caller asynchronous. */
export const requireNow = <T>(id: string): T => createRequire(import.meta.url)(id);

function follow(root: unknown, { id, path }: Reference): unknown {
  const referent = path.reduce((holder, key) => (holder as Record<string, unknown> | undefined)?.[key], root);
  if (referent !== undefined) return referent;
  throw new SparkError(
    'CLASS_NOT_FOUND',
    `A task refers to \`${path.join('.')}\` of ${id || 'the global object'}, which the executor does not have. ` +
      'Use the same versions of Node.js and of the package on the driver and the executors.',
  );
}

function loadFailure({ id }: Reference, cause: unknown): SparkError {
  return new SparkError('CLASS_NOT_FOUND', `A task needs the module ${id}, which failed to load: ${cause}`, { cause });
}

const registered = ({ root, id }: Reference): unknown => (root === 'name' ? valueNamed(id) : packingNamed(id));

function requireRoot(reference: Reference): unknown {
  if (reference.root === 'global') return globalThis;
  if (reference.root === 'name' || reference.root === 'packing') {
    const value = registered(reference);
    if (value === undefined) throw internalError(`Nothing is registered to travel as ${reference.id}`);
    return value;
  }
  try {
    return requireNow(localPath(reference.id));
  } catch (cause) {
    throw loadFailure(reference, cause);
  }
}

export const requireReference = (reference: Reference): unknown => follow(requireRoot(reference), reference);

/** The referent is boxed because it may have a `then` of its own. */
export async function importReference(reference: Reference): Promise<{ referent: unknown }> {
  const { root, id } = reference;
  if (root === 'import') {
    const namespace = await import(isAbsolute(id) ? pathToFileURL(localPath(id)).href : id).catch((cause) => {
      throw loadFailure(reference, cause);
    });
    return { referent: follow(namespace, reference) };
  }
  if ((root === 'name' || root === 'packing') && registered(reference) === undefined) await loadFamilyOf(id);
  return { referent: requireReference(reference) };
}
