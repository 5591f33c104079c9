// The catalog's files: JSON with a version, where types are SQL text and a location may be relative to the warehouse.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { joinPath, relativePath } from '../../../packages/storage/paths.ts';
import { parseDataType } from '../../parser/parse.ts';
import { typeSql } from '../../parser/sql-text.ts';
import type { CatalogEntry, DatabaseEntry } from './catalog-entries.ts';
import { restore, withhold } from './withheld-secrets.ts';

const FORMAT_VERSION = 1;

interface Stored {
  readonly version: number;
  readonly location?: string;
  /** Set in place of `location`, so that the warehouse can be moved. */
  readonly folder?: string;
  /** Set if secrets were left out of its options or properties. */
  readonly withheld?: string;
  readonly columns?: readonly { readonly type: string }[];
}

export function encodeEntry(entry: CatalogEntry | DatabaseEntry, root: string): Uint8Array {
  const folder = 'location' in entry ? (relativePath(root, entry.location) ?? undefined) : undefined;
  const stored = {
    version: FORMAT_VERSION,
    ...entry,
    ...withhold(entry),
    ...(folder !== undefined && { location: undefined, folder }),
    columns:
      'columns' in entry ? entry.columns.map((column) => ({ ...column, type: typeSql(column.type) })) : undefined,
  };
  return Buffer.from(`${JSON.stringify(stored, undefined, 2)}\n`);
}

export function decodeEntry<Entry extends CatalogEntry | DatabaseEntry>(
  bytes: Uint8Array,
  path: string,
  root: string,
): Entry {
  try {
    const { version, folder, columns, withheld, ...rest } = JSON.parse(new TextDecoder().decode(bytes)) as Stored;
    if (version !== FORMAT_VERSION)
      throw new Error(`it has format version ${version}, and this release reads ${FORMAT_VERSION}`);
    return {
      ...rest,
      ...restore(withheld),
      ...(folder !== undefined && { location: joinPath(root, folder) }),
      ...(columns !== undefined && {
        columns: columns.map((column) => ({ ...column, type: parseDataType(column.type) })),
      }),
    } as unknown as Entry;
  } catch (cause) {
    const message = `Cannot read the catalog file ${path}: ${(cause as Error).message}. Restore it, or remove it and declare the table again; its data is not touched.`;
    throw new SparkError('CORRUPTED_CATALOG_ENTRY', message, { cause });
  }
}
