// `from_json`: reads a column of JSON texts into a vector.
import { ALL_ROWS } from '../../../columnar/batch.ts';
import { VectorWriter } from '../../../columnar/build/vector-writer.ts';
import { type DataType, STRING } from '../../../columnar/data-type.ts';
import type { Dictionary } from '../../../columnar/strings/dictionary.ts';
import { NO_INTS, withRoomUncleared } from '../../../columnar/typed-arrays.ts';
import { valueAt } from '../../../columnar/value-at.ts';
import type { Vector } from '../../../columnar/vector.ts';
import { KIND, NULL } from '../../../columnar/wasm/json-nodes.ts';
import { isCall } from '../../../plan/build-expression.ts';
import type { Call } from '../../../plan/expression.ts';
import type { Evaluator } from '../../definition.ts';
import type { InlineForm } from '../../inline/inline-form.ts';
import { StoredColumn } from '../../inline/stored-operand.ts';
import { corruptOrdinal, malformedRecord } from '../../records/record-arguments.ts';
import { type JsonOptions, optionsOf } from '../json-options.ts';
import { JsonDecoder } from './json-decoder.ts';
import { MISSING, syntaxBits, threadTape } from './json-tape.ts';

/** So much text is parsed at a time, and is still in the processor's cache when it is decoded. */
const RUN_BYTES = 256 * 1024;

class ColumnParser {
  private readonly type: DataType;
  private readonly options: JsonOptions;
  private readonly syntax: number;
  private readonly decoder: JsonDecoder;
  private readonly corrupt: number;
  private roots = NO_INTS;
  /** Why rows of the last column are malformed. */
  private readonly reasons = new Map<number, string>();

  constructor(call: Call) {
    this.type = call.type;
    this.options = optionsOf(call);
    this.syntax = syntaxBits(this.options);
    this.decoder = new JsonDecoder(call.type, this.options, 'from_json');
    this.corrupt = corruptOrdinal(call.type, this.options);
  }

  /** It never fails on a row, since the query may not look at that row. `check` does. */
  parse(texts: Vector, rows: Int32Array, count: number): Vector {
    const { writer } = this.decoder;
    writer.reset();
    if (this.reasons.size > 0) this.reasons.clear();
    for (let at = 0; at < count; ) at = this.parseRun(texts, rows, at, count);

    const corrupt = writer.fields[this.corrupt] as VectorWriter | undefined;
    if (corrupt !== undefined) for (let at = 0; at < count; at++) corrupt.setNull(rows[at]);
    for (const row of this.type.kind === 'struct' ? this.reasons.keys() : []) {
      const { view, starts, ends } = texts.dictionary as Dictionary;
      writer.unsetNull(row);
      corrupt?.unsetNull(row);
      corrupt?.setSlice(row, view, starts[texts.values[row]], ends[texts.values[row]]);
    }
    return writer.finish();
  }

  check(texts: Vector, row: number): void {
    const reason = this.options.mode === 'FAILFAST' ? this.reasons.get(row) : undefined;
    if (reason !== undefined) throw malformedRecord(valueAt(texts, STRING, row) as string, reason);
  }

  /** Gives the place in `rows` of the next run. */
  private parseRun(texts: Vector, rows: Int32Array, from: number, count: number): number {
    const { reasons } = this;
    const tape = threadTape();
    const { view, starts, ends } = texts.dictionary as Dictionary;
    let [to, bytes] = [from, 0];
    for (; to < count && bytes < RUN_BYTES; to++) {
      if (!texts.isNull(rows[to])) bytes += ends[texts.values[rows[to]]] - starts[texts.values[rows[to]]];
    }
    const [firstRow, size] = [rows[from], rows[to - 1] + 1 - rows[from]];
    this.roots = withRoomUncleared(this.roots, size).fill(MISSING, 0, size);
    tape.clear(bytes);
    for (let at = from; at < to; at++) {
      const row = rows[at];
      if (texts.isNull(row)) continue;
      const root = tape.parseBytes(view, starts[texts.values[row]], ends[texts.values[row]], this.syntax);
      this.roots[row - firstRow] = root;
      if (tape.nodes[root + KIND] !== NULL || tape.fault === 'blank') continue;
      reasons.set(row, root === MISSING ? tape.describeFault() : 'it is null');
    }
    for (const [at, reason] of this.decoder.decode(this.roots, size, firstRow) ?? [])
      reasons.set(firstRow + at, reason);
    return to;
  }
}

export function fromJsonEvaluator(call: Call): Evaluator {
  const parser = new ColumnParser(call);
  const input = new VectorWriter(STRING, 1);
  return (text: string) => {
    input.reset();
    input.setText(0, text);
    const texts = input.finish();
    const parsed = parser.parse(texts, ALL_ROWS, 1);
    parser.check(texts, 0);
    return valueAt(parsed, call.type, 0);
  };
}

/** The strings, or the bytes that are cast to them, are parsed as a whole column before the loop. */
export const fromJsonInline: InlineForm = (call, compiler) => {
  const { code } = compiler;
  const [text] = call.args;
  const source = isCall(text, 'cast') && text.args[0].type.kind === 'binary' ? text.args[0] : text;
  const texts = compiler.vectorOf(source);
  if (texts === undefined) return undefined;
  compiler.isStraight = false;
  // Raises the error of a row that could not be computed.
  if (source.kind === 'attribute' || isCall(source, 'getfield')) compiler.compile(source);
  const parser = code.taskConstant('parser', () => new ColumnParser(call));
  const parsed = new StoredColumn(code, call.type, `${parser}.parse(${texts}, rows, count)`);
  if (optionsOf(call).mode === 'FAILFAST') code.line(`${parser}.check(${texts}, row);`);
  return parsed.at('row');
};
