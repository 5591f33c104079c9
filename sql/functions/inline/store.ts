// Writes an operand to a row of a `VectorWriter`.
import type { DataType } from '../../columnar/data-type.ts';
import { fieldTypesOf, hasChildren, itemTypeOf, layoutOf } from '../../columnar/layout.ts';
import type { CodeWriter } from './code-writer.ts';
import { bytesOf, NEVER, type Operand } from './operand.ts';

interface Place {
  readonly writer: string;
  readonly row: string;
  /** The writer's array, which is the same for the whole loop unless it holds items. */
  readonly values: string;
}

function childPlace(code: CodeWriter, source: string, row: string): Place {
  const writer = code.hoist('writer', source);
  return { writer, row, values: `${writer}.values` };
}

function flatStore(type: DataType, operand: Operand, { writer, row, values }: Place): string {
  const layout = layoutOf(type);
  if (operand.slice) return `${writer}.setSlice(${row}, ${bytesOf(operand.slice)});`;
  if (operand.limbs) return `${writer}.setLimbs(${row}, ${operand.limbs.join(', ')});`;
  const { value, wide } = operand;
  if (layout === 'bytes' || layout === 'opaque' || hasChildren(type)) return `${writer}.set(${row}, ${value});`;
  const number = `${values}[${row}] = ${layout === 'boolean' ? `+${value}` : value}`;
  return wide ? `typeof ${value} === 'number' ? (${number}) : ${writer}.setBigint(${row}, ${value});` : `${number};`;
}

function storeParts(code: CodeWriter, type: DataType, { list, field }: Operand, { writer, row }: Place): void {
  if (field !== undefined) {
    for (const [at, fieldType] of fieldTypesOf(type).entries()) {
      storeAt(code, fieldType, field(at), childPlace(code, `${writer}.fields[${at}]`, row));
    }
    return;
  }
  list?.each((item) => {
    const itemRow = code.define('itemRow', `${writer}.addItem()`);
    storeAt(code, itemTypeOf(type), item, childPlace(code, `${writer}.items`, itemRow));
  });
  code.line(`${writer}.endList(${row});`);
}

function storeAt(code: CodeWriter, type: DataType, operand: Operand, place: Place): void {
  const orElse = operand.isNull === NEVER ? '' : `if (${operand.isNull}) ${place.writer}.setNull(${place.row}); else `;
  if (operand.list || operand.field) code.block(orElse, () => storeParts(code, type, operand, place));
  else code.line(orElse + flatStore(type, operand, place));
}

/** `writer` and `row` are variables. */
export function store(code: CodeWriter, type: DataType, operand: Operand, writer: string, row: string): void {
  storeAt(code, type, operand, { writer, row, values: code.hoist(`${layoutOf(type)}Output`, `${writer}.values`) });
}
