// Reads the rows of a vector, and of the vectors inside it, as operands.
import type { DataType } from '../../columnar/data-type.ts';
import { fieldTypesOf, fits64Bits, itemTypeOf, layoutOf } from '../../columnar/layout.ts';
import { EntryReader } from '../../columnar/value-at.ts';
import type { Vector } from '../../columnar/vector.ts';
import type { CodeWriter } from './code-writer.ts';
import { anyHolds, limbsOperand, NEVER, type Operand, sliceOperand, withLazyValue } from './operand.ts';

/** What a kernel is specialized on, for each column that it reads. */
export interface VectorShape {
  /** The kind of array. It is part of a variable's name, so that each kind gets a function of its own. */
  readonly array: string;
  readonly hasNulls: boolean;
  readonly limbCount: number;
  readonly memoized: boolean;
  readonly hasFailures?: boolean;
}

/** A vector in generated code. One inside another has no known shape, so its code asks at each row. */
export class StoredColumn {
  readonly shape: VectorShape | undefined;
  readonly vector: string;
  readonly values: string;
  private readonly code: CodeWriter;
  private readonly type: DataType;
  private readonly parts = new Map<string, string>();
  private readonly children: StoredColumn[] = [];
  private reader: string | undefined;

  /** `vector` is evaluated before the loop, and so is a field, but only if the loop's code reads it. */
  constructor(code: CodeWriter, type: DataType, vector: string, shape?: VectorShape) {
    this.code = code;
    this.type = type;
    this.shape = shape;
    this.vector = shape ? vector : code.hoist('child', vector);
    this.values = code.hoist(`${layoutOf(type)}${shape?.array ?? ''}`, `${this.vector}.values`);
  }

  /** A variable for a member of the vector, such as `dictionary.view`. */
  part(path: string): string {
    if (!this.parts.has(path))
      this.parts.set(path, this.code.hoist(path.replace(/.*\./, ''), `${this.vector}.${path}`));
    return this.parts.get(path) as string;
  }

  isNullAt(row: string): string {
    if (this.shape?.hasNulls === false) return NEVER;
    const nulls = this.part('nulls');
    return this.shape ? `(${nulls}[${row}] !== 0)` : `(${nulls} !== null && ${nulls}[${row}] !== 0)`;
  }

  /** It is also null where `absent` holds, and `row` is then arbitrary. */
  at(row: string, absent: string = NEVER): Operand {
    const { code, type, values } = this;
    const isNull = anyHolds([absent, this.isNullAt(row)]);
    const layout = layoutOf(type);
    if (layout === 'boolean') return { value: `(${values}[${row}] !== 0)`, isNull };
    const stored = code.define(layout === 'bytes' ? 'code' : 'value', `${values}[${row}]`);
    switch (layout) {
      case 'exact':
        return this.integer(stored, row, isNull);
      case 'bytes': {
        const [view, starts, ends] = ['view', 'starts', 'ends'].map((part) => this.part(`dictionary.${part}`));
        return sliceOperand(type, { view, start: `${starts}[${stored}]`, end: `${ends}[${stored}]` }, isNull);
      }
      case 'list':
        return this.nested(row, { isNull, list: this.list(stored) });
      case 'struct': {
        const field = (ordinal: number): Operand =>
          this.child(ordinal, fieldTypesOf(type)[ordinal], `entries.field(${ordinal})`).at(stored, isNull);
        return this.nested(row, { isNull, field });
      }
      case 'opaque':
        return { value: `${this.part('entries')}[${stored}]`, isNull };
      default:
        return { value: stored, isNull };
    }
  }

  private integer(low: string, row: string, isNull: string): Operand {
    const { code, shape } = this;
    const count = shape?.limbCount ?? (fits64Bits(this.type) ? 1 : 2);
    if (count === 0) return { value: low, isNull };
    const limbAt = (at: number): string => {
      if (at >= count) return '0';
      const limb = this.part(`limbs[${at}]`);
      return code.define('limb', shape ? `${limb}[${row}]` : `${limb} === undefined ? 0 : ${limb}[${row}]`);
    };
    return limbsOperand(code, [low, limbAt(0), limbAt(1)], isNull);
  }

  private list(entry: string): Operand['list'] {
    const { code } = this;
    const [start, end] = ['starts', 'ends'].map((part) => `${this.part(`entries.${part}`)}[${entry}]`);
    const items = (): StoredColumn => this.child(0, itemTypeOf(this.type), 'entries.items');
    return {
      mayStopEarly: true,
      each(body) {
        const [item, last] = [code.name('item'), code.name('end')];
        code.loop(`for (let ${item} = ${start}, ${last} = ${end}; ${item} < ${last}; ${item}++)`, () =>
          body(items().at(item)),
        );
      },
      indexed: {
        length: `(${end} - ${start})`,
        at: (index, absent) => items().at(code.define('item', `${absent} ? 0 : ${start} + ${index}`), absent),
      },
    };
  }

  private nested(row: string, parts: Omit<Operand, 'value'>): Operand {
    const { code, type } = this;
    return withLazyValue(code, parts, () => {
      if (this.reader === undefined) {
        const readerOf = code.constant('readerOf', (vector: Vector) => new EntryReader(vector, type));
        this.reader = code.hoist('reader', `${readerOf}(${this.vector})`);
      }
      return code.define('nested', `${parts.isNull} ? null : ${this.reader}.at(${row})`);
    });
  }

  private child(ordinal: number, type: DataType, path: string): StoredColumn {
    this.children[ordinal] ??= new StoredColumn(this.code, type, `${this.vector}.${path}`);
    return this.children[ordinal];
  }
}
