// A set of the driver's files, and how another machine lays them out: under one root, each at its original path.
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, join, relative } from 'node:path';
import { mirrorPath } from '../../closure/references.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import { thisInstallation } from '../installation.ts';

export interface Archive {
  readonly files: readonly { readonly path: string; readonly bytes: Uint8Array; readonly executable: boolean }[];
  /** Links to directories, as package managers make them. */
  readonly links: readonly { readonly path: string; readonly target: string }[];
}

function placeFor(root: string, path: string): string {
  const place = mirrorPath(root, path);
  const inside = relative(root, place);
  if (inside === '' || /^\.\.($|[\\/])/.test(inside) || isAbsolute(inside)) {
    throw new SparkError('INVALID_ARCHIVE', `The shipped path '${path}' leads out of the application's folder.`);
  }
  return place;
}

function link(target: string, place: string): void {
  mkdirSync(dirname(place), { recursive: true });
  try {
    symlinkSync(target, place, 'junction');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  }
}

/** Shipped code that imports Kindling gets the copy that is running here. */
export function unpackArchive({ files, links }: Archive, root: string): void {
  for (const { path, bytes, executable } of files) {
    const place = placeFor(root, path);
    mkdirSync(dirname(place), { recursive: true });
    writeFileSync(place, bytes, { mode: executable ? 0o755 : 0o644 });
  }
  for (const { path, target } of links) link(placeFor(root, target), placeFor(root, path));
  link(thisInstallation().root, join(root, 'node_modules', 'kindling'));
}
