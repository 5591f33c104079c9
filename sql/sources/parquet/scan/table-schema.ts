// The schema of a table of Parquet files, from as few footers as can tell it.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { mapConcurrently } from '../../../../packages/storage/concurrently.ts';
import { isOutdatedListing } from '../../../../packages/storage/file-errors.ts';
import type { FileStatus } from '../../../../packages/storage/file-system.ts';
import { arrivalOf } from '../../../../packages/storage/listing.ts';
import type { Field } from '../../../columnar/data-type.ts';
import { CASE_SENSITIVE } from '../../../plan/settings.ts';
import type { OpenRequest } from '../../file-format.ts';
import { type Footer, footerOf } from '../metadata/footer.ts';
import { BINARY_AS_STRING, INFER_TIMESTAMP_NTZ, MERGE_SCHEMA, NANOS_AS_LONG } from '../settings.ts';
import { bindingKeyOf } from './bind-columns.ts';
import { inferSchema } from './infer-schema.ts';
import { mapFooters } from './map-footers.ts';
import { mergeSchemas } from './merge-schemas.ts';

type SchemaReader = (footer: Footer, file: FileStatus) => FileSchema;

interface FileSchema {
  readonly path: string;
  readonly fields: readonly Field[];
}

/** Files of one schema get the same fields, which are inferred once. */
function schemaReader({ settings }: OpenRequest): SchemaReader {
  const inference = {
    binaryAsString: BINARY_AS_STRING.get(settings),
    infersTimestampNtz: INFER_TIMESTAMP_NTZ.get(settings),
    nanosAsLong: NANOS_AS_LONG.get(settings),
  };
  const known = new Map<string, readonly Field[]>();
  return (footer, { path }) => {
    const key = bindingKeyOf(footer);
    const fields = known.get(key) ?? inferSchema(footer, inference, path);
    known.set(key, fields);
    return { path, fields };
  };
}

/** The files of one write share their columns. Names with random ids say nothing of order, so older writes come first. */
async function ofEachWrite({ files, settings, tolerance }: OpenRequest, read: SchemaReader): Promise<FileSchema[]> {
  const byArrival = new Map<string, FileStatus[]>();
  for (const file of files) {
    const arrival = arrivalOf(file);
    if (!byArrival.has(arrival)) byArrival.set(arrival, []);
    byArrival.get(arrival)?.push(file);
  }
  const writes = [...byArrival.values()];
  if (writes.every(([file]) => !byArrival.has(file.path))) writes.sort(([a], [b]) => a.modified - b.modified);
  const schemas = await mapConcurrently(writes, async (written) => {
    for (const file of written) {
      // A damaged file is reported by the scan that needs it, which a filter on partitions may spare.
      const footer = await footerOf(file, settings).catch((error: unknown) => {
        if (isOutdatedListing(error) && !tolerance.missing) throw error;
      });
      if (footer) return read(footer, file);
    }
    return undefined;
  });
  return schemas.filter((schema) => schema !== undefined);
}

export async function tableSchema(request: OpenRequest): Promise<readonly Field[]> {
  const { files, options, settings, tolerance } = request;
  const merges = options.flag('mergeSchema') ?? MERGE_SCHEMA.get(settings);
  const read = schemaReader(request);

  let schemas: FileSchema[] = [];
  if (merges === undefined) schemas = await ofEachWrite(request, read);
  else if (merges) schemas = await mapFooters(files, settings, tolerance, read);
  for (let at = 0; !merges && schemas.length === 0 && at < files.length; at++) {
    schemas = await mapFooters([files[at]], settings, tolerance, read);
  }
  if (schemas.length === 0) {
    throw new SparkError(
      'UNABLE_TO_INFER_SCHEMA',
      `Neither ${files[0].path} nor any file beside it can be read as Parquet.`,
    );
  }

  const merging = { caseSensitive: CASE_SENSITIVE.get(settings), defersClashes: merges === undefined };
  let merged = schemas[0].fields;
  const seen = new Set([merged]);
  for (const { path, fields } of schemas) {
    if (!seen.has(fields)) merged = mergeSchemas(merged, fields, merging, path);
    seen.add(fields);
  }
  return merged;
}
