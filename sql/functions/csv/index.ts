// Functions that convert between one CSV record and a struct.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { isNested, STRING, type StructType, structOf } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import { literal } from '../../plan/build-expression.ts';
import type { Call, Expr } from '../../plan/expression.ts';
import { sqlTypeName } from '../coercion/cast-rules.ts';
import { coerceArgument } from '../coercion/implicit-cast.ts';
import { callOf, rewrite } from '../declare.ts';
import type { CallSite, Evaluator, ScalarFunction } from '../definition.ts';
import {
  checkParsing,
  corruptOrdinal,
  malformedValue,
  optionsArgument,
  sampleArgument,
  schemaArgument,
  schemaText,
  showingFirstArgument,
} from '../records/record-arguments.ts';
import { cellParser } from './cell-parser.ts';
import { csvLineWriter } from './csv-line.ts';
import { type CsvOptions, csvOptions } from './csv-options.ts';
import { inferRecordTypes } from './inference/column-types.ts';
import { lineSplitter } from './split-line.ts';

const optionsAt = (site: CallSite, index: number): CsvOptions => csvOptions(optionsArgument(site, index), site.query);

const optionsOf = (call: Call): CsvOptions => call.options?.csv as CsvOptions;

function resolveFromCsv(site: CallSite): Expr {
  const [type, csv] = [schemaArgument(site, 1), optionsAt(site, 2)];
  if (type.kind !== 'struct') {
    throw new SparkError(
      'INVALID_SCHEMA.NON_STRUCT_TYPE',
      `The schema for \`from_csv\` must list columns, not be ${sqlTypeName(type)}.`,
    );
  }
  const nested = type.fields.find((field) => isNested(field.type));
  if (nested !== undefined) {
    throw new SparkError(
      'UNSUPPORTED_DATATYPE',
      `CSV cannot hold \`${nested.name}\`, of type ${sqlTypeName(nested.type)}.`,
    );
  }
  checkParsing(site, type, csv);
  const text = coerceArgument(site, 0, STRING);
  return callOf(site, 'from_csv', [text], type, text.nullable, { csv });
}

function parser(call: Call): Evaluator {
  const options = optionsOf(call);
  const { fields } = call.type as StructType;
  const split = lineSplitter(options);
  const corrupt = corruptOrdinal(call.type, options);
  const parsers = fields.filter((_, at) => at !== corrupt).map(({ type }) => cellParser(type, options));

  return (line: string) => {
    const cells = split(line);
    const parsed = parsers.map((parse, at) => (at < cells.length ? parse(cells[at]) : null));
    const values = (corrupt < 0 ? parsed : parsed.toSpliced(corrupt, 0, null)) as Value[];
    const bad = parsed.indexOf(undefined);
    if (bad < 0 && cells.length === parsers.length) return values;
    const reason =
      bad < 0
        ? `it has ${cells.length} value(s), not ${parsers.length}`
        : `'${cells[bad]}' is not of its column's type`;
    return malformedValue(call.type, options, line, reason, values);
  };
}

export const CSV_FUNCTIONS: readonly ScalarFunction[] = [
  rewrite({
    names: ['from_csv'],
    parameters: ['csv', 'schema', 'options?'],
    summary: 'Reads one CSV record as a struct of a given schema. It takes the options of the CSV reader.',
    example: ["from_csv('oak;80', 'kind STRING, age INT', map('sep', ';'))", '{"kind":"oak","age":80}'],
    resolve: resolveFromCsv,
    display: showingFirstArgument,
    evaluator: parser,
  }),
  rewrite({
    names: ['to_csv'],
    parameters: ['value', 'options?'],
    returns: STRING,
    summary: 'Writes a struct as one CSV record. It takes the options of the CSV writer.',
    example: ["to_csv(struct('oak, red', 80))", '"oak, red",80'],
    resolve(site) {
      const value = coerceArgument(site, 0, 'struct');
      return callOf(site, 'to_csv', [value], STRING, value.nullable, { csv: optionsAt(site, 1) });
    },
    display: showingFirstArgument,
    evaluator(call) {
      const types = (call.args[0].type as StructType).fields.map(({ type }) => type);
      return csvLineWriter(types, optionsOf(call));
    },
  }),
  rewrite({
    names: ['schema_of_csv'],
    parameters: ['csv', 'options?'],
    returns: STRING,
    summary: 'The types of a constant CSV record, as a schema for `from_csv`.',
    example: ["schema_of_csv('oak,2.5')", 'STRUCT<_c0: STRING, _c1: DOUBLE>'],
    resolve(site) {
      const [sample, options] = [sampleArgument(site), optionsAt(site, 1)];
      const types = inferRecordTypes(lineSplitter(options)(sample), options);
      return literal(
        schemaText(structOf(types.map((type, at) => ({ name: `_c${at}`, type, nullable: true })))),
        STRING,
      );
    },
    display: showingFirstArgument,
  }),
];
