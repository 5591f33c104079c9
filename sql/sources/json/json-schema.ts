// Infers the columns of JSON files from all their records.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { InputFile } from '../../../packages/storage/file-system.ts';
import { type FileSplit, splitFile } from '../../../packages/storage/read/splits.ts';
import { type Field, STRING } from '../../columnar/data-type.ts';
import { compareText } from '../../columnar/values/ordering.ts';
import {
  emptyShape,
  fieldsOfShape,
  type JsonShape,
  mergeShapes,
  shapeObserver,
} from '../../functions/json/infer-json-type.ts';
import { JsonCursor } from '../../functions/json/json-cursor.ts';
import type { OpenRequest } from '../file-format.ts';
import { surveyFiles } from '../file-survey.ts';
import { sampledSplits } from '../records/record-defaults.ts';
import { splitBytesOf } from '../scan/task-packing.ts';
import { type JsonFileOptions, openJsonRecords, visitRows } from './json-records.ts';

interface JsonFinding {
  readonly shape: JsonShape;
  readonly rows: number;
  readonly textLength: number;
  readonly hasMalformed: boolean;
}

export interface InferredJson {
  readonly schema: readonly Field[];
  readonly bytesPerRow: number;
}

/** A malformed record must leave no trace in the shape, so a split that has one is gone over again, with more care. */
export async function surveyJson(
  file: JsonFileOptions,
  split: FileSplit,
  input: InputFile,
  isCareful = false,
): Promise<JsonFinding> {
  const { runs, problems } = await openJsonRecords(file, split, input);
  const cursor = new JsonCursor(file.options);
  const observe = shapeObserver(cursor, file.options);
  const finding = { shape: emptyShape(), rows: 0, textLength: 0, hasMalformed: isCareful };
  const observeRow = (): void => {
    finding.rows++;
    observe(finding.shape);
  };

  for await (const run of runs) {
    for (const [index, text] of run.texts.entries()) {
      finding.textLength += text.length + 1;
      if (isCareful && visitRows(cursor.reset(text), () => cursor.skipValue()) !== undefined) continue;
      const fault = visitRows(cursor.reset(text), observeRow);
      if (fault === undefined) continue;
      await problems.malformed(file.options.mode, run.offsetOf(index), fault);
      return surveyJson(file, split, input, true);
    }
  }
  return finding;
}

export async function inferJsonSchema(file: JsonFileOptions, request: OpenRequest): Promise<InferredJson> {
  const { options } = file;
  const splitBytes = splitBytesOf(request.files, request.engine.parallelism, request.settings);
  const splits = request.files.flatMap((status) => splitFile(status, splitBytes));
  const findings = await surveyFiles<JsonFinding>('json', file, sampledSplits(splits, request.options), request);
  const sum = (part: 'rows' | 'textLength'): number => findings.reduce((total, finding) => total + finding[part], 0);

  const shape = findings.reduce((merged, finding) => mergeShapes(merged, finding.shape), emptyShape());
  let schema = fieldsOfShape(shape, options);
  if (options.mode === 'PERMISSIVE' && findings.some((finding) => finding.hasMalformed)) {
    const corrupt = { name: options.corruptColumn, type: STRING, nullable: true };
    schema = [corrupt, ...schema.filter(({ name }) => name !== corrupt.name)].sort((a, b) =>
      compareText(a.name, b.name),
    );
  }
  if (schema.length === 0) {
    throw new SparkError(
      'UNABLE_TO_INFER_SCHEMA',
      `${request.files[0].path} has no JSON object with a value in it. Give a schema.`,
    );
  }
  return { schema, bytesPerRow: sum('textLength') / Math.max(1, sum('rows')) };
}
