// Infers the columns of JSON files from all their records.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { InputFile } from '../../../packages/storage/file-system.ts';
import { type FileSplit, splitFile } from '../../../packages/storage/read/splits.ts';
import { type Field, STRING } from '../../columnar/data-type.ts';
import { compareText } from '../../columnar/values/ordering.ts';
import { emptyShape, fieldsOfShape, type JsonShape, mergeShapes } from '../../functions/json/read/infer-json-type.ts';
import { MISSING } from '../../functions/json/read/json-tape.ts';
import { ShapeObserver } from '../../functions/json/read/shape-observer.ts';
import type { OpenRequest } from '../file-format.ts';
import { surveyFiles } from '../file-survey.ts';
import { sampledSplits } from '../records/record-defaults.ts';
import { splitBytesOf } from '../scan/task-packing.ts';
import { type JsonFileOptions, openJsonRecords } from './json-records.ts';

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

export async function surveyJson(file: JsonFileOptions, split: FileSplit, input: InputFile): Promise<JsonFinding> {
  const { blocks, rows, problems } = await openJsonRecords(file, split, input);
  const observer = new ShapeObserver(file.options);
  const finding = { shape: observer.shape, rows: 0, textLength: 0, hasMalformed: false };
  try {
    for await (const block of blocks) {
      for (rows.open(block); rows.parse(Infinity); ) {
        for (let row = 0; row < rows.count; row++) if (rows.nodes[row] !== MISSING) observer.observe(rows.nodes[row]);
        finding.rows += rows.count;
        finding.textLength += rows.textBytes;
        const [first] = finding.hasMalformed ? [] : rows.malformedRecords();
        if (first === undefined) continue;
        finding.hasMalformed = true;
        await problems.malformed(file.options.mode, first.offset, first.reason);
      }
    }
    return finding;
  } finally {
    observer.release();
  }
}

export async function inferJsonSchema(file: JsonFileOptions, request: OpenRequest): Promise<InferredJson> {
  const { options } = file;
  const splitBytes = splitBytesOf(request.files, request.engine.parallelism, request.settings);
  const splits = request.files.flatMap((status) => splitFile(status, splitBytes));
  const findings = await surveyFiles<JsonFinding>('json', file, sampledSplits(splits, request.options), request);
  const sum = (part: 'rows' | 'textLength'): number => findings.reduce((total, finding) => total + finding[part], 0);

  const shape = findings.reduce((merged, finding) => mergeShapes(merged, finding.shape), emptyShape());
  let schema = fieldsOfShape(shape, options);
  const hasMalformed = findings.some((finding) => finding.hasMalformed);
  if (options.mode === 'PERMISSIVE' && hasMalformed) {
    const corrupt = { name: options.corruptColumn, type: STRING, nullable: true };
    schema = [corrupt, ...schema.filter(({ name }) => name !== corrupt.name)].sort((a, b) =>
      compareText(a.name, b.name),
    );
  }
  if (schema.length === 0 && hasMalformed) {
    throw new SparkError(
      'UNABLE_TO_INFER_SCHEMA',
      `${request.files[0].path} has no JSON object with a value in it. Give a schema.`,
    );
  }
  return { schema, bytesPerRow: sum('textLength') / Math.max(1, sum('rows')) };
}
