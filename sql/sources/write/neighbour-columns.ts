// Compares the columns of a write with those of a file that will lie beside its own. Columns may come and go, and numbers
// may widen, since readers have ways to deal with that.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { explicitPath } from '../../../packages/storage/paths.ts';
import { type DataType, type Field, isNumeric, typeName } from '../../columnar/data-type.ts';
import { type NameKey, sessionNameKey } from '../column-names.ts';
import { loadRelation, type SourceEnvironment } from '../load-relation.ts';
import type { SourceOptions } from '../source-options.ts';

interface NewFiles {
  readonly format: string;
  readonly fields: readonly Field[];
  readonly options: SourceOptions;
}

/** Types that a file may store alike, or of which one can be read as the other. */
function familyOf(type: DataType): string {
  if (isNumeric(type)) return 'number';
  if (['date', 'timestamp', 'timestampNtz'].includes(type.kind)) return 'timestamp';
  return ['char', 'varchar', 'binary'].includes(type.kind) ? 'string' : type.kind;
}

function clash(a: DataType, b: DataType, key: NameKey): boolean {
  if (a.kind === 'null' || b.kind === 'null') return false;
  if (a.kind === 'array' && b.kind === 'array') return clash(a.element, b.element, key);
  if (a.kind === 'map' && b.kind === 'map') return clash(a.key, b.key, key) || clash(a.value, b.value, key);
  if (a.kind === 'struct' && b.kind === 'struct') return clashingPair(a.fields, b.fields, key) !== undefined;
  return familyOf(a) !== familyOf(b);
}

function clashingPair(ours: readonly Field[], theirs: readonly Field[], key: NameKey): [Field, Field] | undefined {
  const byName = new Map(theirs.map((field) => [key(field.name), field]));
  for (const field of ours) {
    const other = byName.get(key(field.name));
    if (other !== undefined && clash(field.type, other.type, key)) return [field, other];
  }
  return undefined;
}

function difference({ format, fields, options }: NewFiles, old: readonly Field[], key: NameKey): string | undefined {
  const oldNames = new Set(old.map(({ name }) => key(name)));
  const shared = fields.filter(({ name }) => oldNames.has(key(name.trim())) || oldNames.has(key(name))).length;
  if (format === 'csv' && !options.flag('header')) {
    return shared === fields.length ? 'has a header. Set the option header' : undefined;
  }
  if (shared === 0) return `has none of these columns${format === 'csv' ? ' in a header' : ''}. Write the same ones`;
  const [ours, theirs] = (format !== 'csv' && clashingPair(fields, old, key)) || [];
  return ours && theirs && `has \`${ours.name}\` as ${typeName(theirs.type)}, not as ${typeName(ours.type)}. Cast it`;
}

export async function checkNeighbourColumns(
  path: string,
  files: NewFiles,
  environment: SourceEnvironment,
): Promise<void> {
  const { format, options } = files;
  if (format === 'json' || format === 'text') return;
  const { settings } = environment;
  const asHeader = { ...options.values, header: 'true', inferSchema: 'false' };
  const source = { format, paths: [explicitPath(path, settings)], options: format === 'csv' ? asHeader : {} };
  // A file that is damaged, or has just been replaced, says nothing against the new ones.
  const old = await loadRelation(source, environment).catch(() => undefined);
  const problem = old && difference(files, old.schema, sessionNameKey(settings));
  if (problem === undefined) return;
  throw new SparkError(
    'INCOMPATIBLE_TABLE_LAYOUT',
    `The new files could not be read together with ${path}, which ${problem}, or overwrite the whole folder.`,
  );
}
