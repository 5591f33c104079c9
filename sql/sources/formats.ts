// The file formats, by name.

import { SparkError } from '../../packages/diagnostics/spark-error.ts';
import type { FileFormat } from './file-format.ts';

const FORMATS = new Map<string, () => Promise<{ readonly format: FileFormat }>>([
  ['csv', () => import('./csv/format.ts')],
  ['json', () => import('./json/format.ts')],
  ['text', () => import('./text/format.ts')],
  ['parquet', () => import('./parquet/format.ts')],
  ['arrow', () => import('./arrow/format.ts')],
]);

const LACKING_FORMATS = new Set(['avro', 'binaryfile', 'delta', 'orc', 'xml']);

/** Whether Spark's users would take the name for a format, though it may be none of ours. */
export const namesFormat = (name: string): boolean =>
  FORMATS.has(name.toLowerCase()) || LACKING_FORMATS.has(name.toLowerCase());

const loaded = new Map<string, FileFormat>();

export async function formatNamed(given: string): Promise<FileFormat> {
  const name = given.toLowerCase();
  const load = FORMATS.get(name);
  if (load === undefined) {
    const known = [...FORMATS.keys()].join(', ');

    throw new SparkError('DATA_SOURCE_NOT_FOUND', `There is no format named '${given}'. The formats are ${known}.`);
  }
  if (!loaded.has(name)) loaded.set(name, (await load()).format);
  return loaded.get(name) as FileFormat;
}

export const everyFormat = (): Promise<FileFormat[]> => Promise.all([...FORMATS.keys()].map(formatNamed));
