// Writes the rows of batches as JSON objects.
import type { StructType } from '../../columnar/data-type.ts';
import { STRING } from '../../columnar/data-type.ts';
import { valueAt } from '../../columnar/value-at.ts';
import type { JsonOptions } from '../../functions/json/json-options.ts';
import { jsonWriter } from '../../functions/json/value-to-json.ts';
import { cellEncoder } from '../records/byte-sink.ts';
import type { RowEncoder } from '../records/line-writer.ts';

export function jsonRowEncoder(type: StructType, options: JsonOptions): RowEncoder {
  const { fields } = type;
  if (options.pretty) {
    const write = jsonWriter(type, options);
    return (sink, vectors, row) =>
      sink.addText(write(fields.map((field, at) => valueAt(vectors[at], field.type, row))));
  }

  const plain = options.writeNonAsciiCharacterAsCodePoint ? undefined : { special: '"\\', quote: '"' };
  const names = fields.map(({ name }) => `${jsonWriter(STRING, options)(name)}:`);
  const cells = fields.map((field) => cellEncoder(field.type, jsonWriter(field.type, options), plain));
  return (sink, vectors, row) => {
    let before = '{';
    for (let column = 0; column < cells.length; column++) {
      if (options.ignoreNullFields && vectors[column].nulls?.[row]) continue;
      sink.addText(before);
      sink.addText(names[column]);
      cells[column](sink, vectors[column], row);
      before = ',';
    }
    sink.addText(before === '{' ? '{}' : '}');
  };
}
