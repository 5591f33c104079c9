// Matches the wanted columns to a file's, by name.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { unreadableFile } from '../../../../packages/storage/file-errors.ts';
import { arrayOf, type DataType, type Field, NULL, typeName } from '../../../columnar/data-type.ts';
import type { Footer } from '../metadata/footer.ts';
import { SPARK_SCHEMA_KEY, SPARK_VERSION_KEY } from '../metadata/spark-schema.ts';
import type { Leaf, Stored, StoredField } from '../metadata/stored-schema.ts';
import type { ColumnPlan, LeafPlan } from '../read/column-plan.ts';
import { adapterOf } from '../read/values/adapters.ts';
import { AS_STORED, type Rebase, type RebaseMode } from '../read/values/julian-calendar.ts';

export interface Matching {
  readonly caseSensitive: boolean;
  /** For files that do not say which calendar they use. */
  readonly datetimeRebase: RebaseMode;
  readonly int96Rebase: RebaseMode;
  /** For files in the Julian calendar that do not name their writer's. */
  readonly timeZone: string;
}

export interface Binding {
  readonly plans: readonly ColumnPlan[];
  /** The columns that the plans read, by slot. */
  readonly leaves: readonly Leaf[];
}

const MISSING: ColumnPlan = { kind: 'missing' };
const LEGACY_INT96 = 'org.apache.spark.legacyINT96';
const LEGACY_DATES = 'org.apache.spark.legacyDateTime';
const WRITER_ZONE = 'org.apache.spark.timeZone';

/** Spark left the hybrid Julian calendar in 3.0, and for INT96 in 3.1. Since then it marks the files that keep it. */
function rebaseModeOf({ properties }: Footer, { physical }: Leaf, matching: Matching): RebaseMode {
  const isInt96 = physical === 'INT96';
  const version = properties.get(SPARK_VERSION_KEY);
  if (version === undefined) return isInt96 ? matching.int96Rebase : matching.datetimeRebase;
  const isMarked = properties.has(isInt96 ? LEGACY_INT96 : LEGACY_DATES);
  return isMarked || (isInt96 ? /^([0-2]|3\.0)\./ : /^[0-2]\./).test(version) ? 'LEGACY' : 'CORRECTED';
}

function rebaseOf(footer: Footer, leaf: Leaf, matching: Matching): Rebase {
  const mode = rebaseModeOf(footer, leaf, matching);
  return mode === 'LEGACY' ? { mode, writerZone: footer.properties.get(WRITER_ZONE) ?? matching.timeZone } : { mode };
}

const bindingKeys = new WeakMap<Footer, string>();
let lastKey = '';

/** Equal for files that have one schema, and to which any columns are bound alike. */
export function bindingKeyOf(footer: Footer): string {
  let key = bindingKeys.get(footer);
  if (key === undefined) {
    const { fields, properties } = footer;
    key = JSON.stringify([
      fields,
      properties.get(SPARK_VERSION_KEY),
      properties.has(LEGACY_INT96),
      properties.has(LEGACY_DATES),
      properties.get(WRITER_ZONE),
      properties.get(SPARK_SCHEMA_KEY),
    ]);
    // The footers of one table mostly share one string.
    if (key === lastKey) key = lastKey;
    lastKey = key;
    bindingKeys.set(footer, key);
  }
  return key;
}

function describe(stored: Stored): string {
  if (stored.kind !== 'leaf') return stored.kind === 'array' ? 'a list' : `a ${stored.kind}`;
  const { annotation, physical } = stored;
  if (annotation.kind === 'decimal') return `decimal(${annotation.precision},${annotation.scale})`;
  return annotation.kind === 'none' ? physical : `${physical} (${annotation.kind})`;
}

export function bindColumns(wanted: readonly Field[], footer: Footer, matching: Matching, path: string): Binding {
  const leaves: Leaf[] = [];

  function planLeaf(leaf: Leaf, type: DataType): LeafPlan {
    return { kind: 'leaf', leaf, slot: leaves.push(leaf) - 1, type, rebase: rebaseOf(footer, leaf, matching) };
  }

  function bindFields(fields: readonly Field[], stored: readonly StoredField[], prefix: string): ColumnPlan[] {
    const keyOf = (name: string): string => (matching.caseSensitive ? name : name.toLowerCase());
    const byName = new Map<string, StoredField[]>();
    for (const field of stored) byName.set(keyOf(field.name), [...(byName.get(keyOf(field.name)) ?? []), field]);

    return fields.map(({ name, type }) => {
      const matches = byName.get(keyOf(name)) ?? [];
      if (matches.length > 1) {
        const names = matches.map((match) => `\`${prefix}${match.name}\``).join(' and ');
        throw unreadableFile(path, `it has both ${names}. Set spark.sql.caseSensitive to true to tell them apart.`);
      }
      const [match] = matches;
      const isAbsent = match === undefined || (match.stored.kind === 'leaf' && holdsNothing(match.stored, type));
      return isAbsent ? MISSING : bind(type, match.stored, prefix + name);
    });
  }

  /** The levels of the first column beneath a value, within whatever lists lie between. */
  function witnessOf(stored: Stored): { plan: ColumnPlan; type: DataType } {
    if (stored.kind === 'leaf') return { plan: planLeaf(stored, NULL), type: NULL };
    if (stored.kind === 'struct') return witnessOf(stored.fields[0].stored);
    const { definition, repetition } = stored;
    const { plan, type } = witnessOf(stored.kind === 'array' ? stored.element : stored.key);
    return { plan: { kind: 'array', definition, repetition, element: plan }, type: arrayOf(type) };
  }

  function bind(type: DataType, stored: Stored, name: string): ColumnPlan {
    const levels = { definition: stored.definition, repetition: stored.repetition };
    if (stored.kind === 'leaf') {
      if (holdsNothing(stored, type)) return planLeaf(stored, NULL);
      if (adapterOf(stored, type, AS_STORED) !== undefined) return planLeaf(stored, type);
    } else if (stored.kind === 'struct' && type.kind === 'struct') {
      const fields = bindFields(type.fields, stored.fields, `${name}.`);
      const witness = fields.every((field) => field === MISSING) ? witnessOf(stored) : undefined;
      return { kind: 'struct', ...levels, fields, witness };
    } else if (stored.kind === 'array' && type.kind === 'array') {
      return { kind: 'array', ...levels, element: bind(type.element, stored.element, `${name}.element`) };
    } else if (stored.kind === 'map' && type.kind === 'map') {
      const key = bind(type.key, stored.key, `${name}.key`);
      return { kind: 'map', ...levels, key, value: bind(type.value, stored.value, `${name}.value`) };
    }
    throw new SparkError(
      'FAILED_READ_FILE.PARQUET_COLUMN_DATA_TYPE_MISMATCH',
      `Cannot read ${path}: \`${name}\` is stored as ${describe(stored)}, which cannot be read as ${typeName(type)}. Give a schema that fits every file, or read this one apart.`,
    );
  }

  return { plans: bindFields(wanted, footer.fields, ''), leaves };
}

const holdsNothing = (leaf: Leaf, type: DataType): boolean =>
  leaf.annotation.kind === 'alwaysNull' || type.kind === 'null';
