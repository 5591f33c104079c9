// Where this copy of Kindling is, and which release it is.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export interface Manifest {
  readonly name?: string;
  readonly version: string;
  readonly type?: string;
  readonly dependencies?: Readonly<Record<string, string>>;
  readonly optionalDependencies?: Readonly<Record<string, string>>;
  readonly peerDependencies?: Readonly<Record<string, string>>;
}

export const readManifest = (directory: string): Manifest =>
  JSON.parse(readFileSync(join(directory, 'package.json'), 'utf8'));

/** `directory`, then its parent, and so on to the root. */
export function ancestors(directory: string): string[] {
  const parent = dirname(directory);
  return parent === directory ? [directory] : [directory, ...ancestors(parent)];
}

export const nearestPackage = (file: string): string | undefined =>
  ancestors(dirname(file)).find((directory) => existsSync(join(directory, 'package.json')));

let installation: { readonly root: string; readonly version: string } | undefined;

export function thisInstallation(): { readonly root: string; readonly version: string } {
  if (installation === undefined) {
    const root = nearestPackage(fileURLToPath(import.meta.url)) as string;
    installation = { root, version: readManifest(root).version };
  }
  return installation;
}

/** The script that every process of a cluster runs, relative to an installation. */
export const PROCESS_SCRIPT = 'dist/cluster-process.js';
