// Turns the nodes of the tape into vectors of a given type, a column at a time.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { VectorWriter } from '../../../columnar/build/vector-writer.ts';
import { type ArrayType, type DataType, type MapType, type StructType, typeName } from '../../../columnar/data-type.ts';
import { NO_INTS, withRoomUncleared } from '../../../columnar/typed-arrays.ts';
import {
  ARRAY,
  END,
  KIND,
  NAME_END,
  NAME_START,
  NODE_SIZE,
  NULL,
  OBJECT,
  SPAN,
  START,
  TEXT,
} from '../../../columnar/wasm/json-nodes.ts';
import { TextBuffer } from '../../inline/text-buffer.ts';
import type { JsonOptions } from '../json-options.ts';
import { appendCompact } from '../write/compact-json.ts';
import { MISSING, threadTape } from './json-tape.ts';
import { FieldNames, MapKeys } from './member-names.ts';
import { scalarReader } from './scalar-readers.ts';

/** Sets the rows from `firstRow` on to the first `count` of `values`, which are nodes. */
type Column = (values: Int32Array, count: number, firstRow: number) => void;

/** Replaces the node of a value that is not of its type. That spoils an array or a map, but is a NULL in a struct. */
const SPOILT = -1;
const SHOWN_LENGTH = 40;

interface Slot {
  readonly type: DataType;
  readonly writer: VectorWriter;
  /** For messages. */
  readonly name: string;
}

export class JsonDecoder {
  readonly writer: VectorWriter;
  private readonly tape = threadTape();
  private readonly options: JsonOptions;
  private readonly isFunction: boolean;
  private readonly root: Column;
  private readonly mismatches: { node: number; slot: Slot }[] = [];

  /**
   * Throws if a type or a pattern is bad. For `from_json`, a STRING gets other values without their white space, and one
   * object stands for an array of it.
   */
  constructor(type: DataType, options: JsonOptions, use: 'file' | 'from_json') {
    this.options = options;
    this.isFunction = use === 'from_json';
    this.writer = new VectorWriter(type, 0);
    this.root = this.columnOf({ type, writer: this.writer, name: 'the value' }, true);
  }

  /** Sets rows of `writer` to some nodes. Gives, by index in `values`, why any has a part that is not of its type. */
  decode(values: Int32Array, count: number, firstRow: number): Map<number, string> | undefined {
    const { mismatches } = this;
    mismatches.length = 0;
    this.writer.growTo(firstRow + count);
    const given = values.slice(0, count);
    this.root(given, count, firstRow);
    if (mismatches.length === 0) return undefined;

    // Both are in the order of the text.
    const reasons = new Map<number, string>();
    let at = 0;
    for (const { node, slot } of mismatches.sort((a, b) => a.node - b.node)) {
      while (values[at] === MISSING || values[at] + this.tape.nodes[values[at] + SPAN] <= node) at++;
      if (!reasons.has(at)) reasons.set(at, this.describe(node, slot));
    }
    return reasons;
  }

  private describe(node: number, { name, type }: Slot): string {
    const text = this.tape.textOf(node).slice(0, SHOWN_LENGTH);
    const shown = this.tape.nodes[node + KIND] === TEXT ? JSON.stringify(text).slice(0, SHOWN_LENGTH) : text;
    return `${name} is ${shown}, which is not of type ${typeName(type)}`;
  }

  /** For a value that is a null, or is not of its type. */
  private reject(slot: Slot, values: Int32Array, at: number, firstRow: number): void {
    slot.writer.setNull(firstRow + at);
    const [{ nodes }, node] = [this.tape, values[at]];
    const isEmptyText = nodes[node + KIND] === TEXT && nodes[node + START] === nodes[node + END];
    if (nodes[node + KIND] === NULL || (isEmptyText && this.options.isInferred)) return;
    this.mismatches.push({ node: values[at], slot });
    values[at] = SPOILT;
  }

  private columnOf(slot: Slot, isRoot = false): Column {
    const { type } = slot;
    if (type.kind === 'string') return this.strings(slot);
    if (type.kind === 'struct') return this.structs(slot, type);
    if (type.kind === 'array' || type.kind === 'map') return this.lists(slot, type, isRoot);
    const read = scalarReader(type, this.options);
    return (values, count, firstRow) => {
      const { nodes, heap } = this.tape;
      for (let at = 0; at < count; at++) {
        const node = values[at];
        const kind = nodes[node + KIND];
        if (kind === NULL || !read(slot.writer, firstRow + at, kind, heap.view, nodes[node + START], nodes[node + END]))
          this.reject(slot, values, at, firstRow);
      }
    };
  }

  private strings({ writer }: Slot): Column {
    const compact = this.isFunction ? new TextBuffer() : undefined;
    return (values, count, firstRow) => {
      const { nodes, heap } = this.tape;
      for (let at = 0; at < count; at++) {
        const node = values[at];
        const kind = nodes[node + KIND];
        if (kind === NULL) writer.setNull(firstRow + at);
        else if (kind === TEXT || compact === undefined)
          writer.setSlice(firstRow + at, heap.view, nodes[node + START], nodes[node + END]);
        else {
          const length = appendCompact(compact, 0, this.tape, node);
          writer.setSlice(firstRow + at, compact.view, 0, length);
        }
      }
    };
  }

  private structs(slot: Slot, { fields }: StructType): Column {
    const names = new FieldNames(fields.map((field) => field.name));
    const columns = fields.map(({ name, type }, at) =>
      this.columnOf({ type, writer: slot.writer.fields[at], name: `\`${name}\`` }),
    );
    const members = fields.map(() => NO_INTS);
    return (values, count, firstRow) => {
      const { nodes, heap } = this.tape;
      const { view } = heap;
      for (let at = 0; at < members.length; at++)
        members[at] = withRoomUncleared(members[at], count).fill(MISSING, 0, count);
      for (let at = 0; at < count; at++) {
        const node = values[at];
        if (nodes[node + KIND] !== OBJECT) {
          this.reject(slot, values, at, firstRow);
          continue;
        }
        for (
          let member = node + NODE_SIZE, end = node + nodes[node + SPAN];
          member < end;
          member += nodes[member + SPAN]
        ) {
          const ordinal = names.ordinalOf(view, nodes[member + NAME_START], nodes[member + NAME_END]);
          if (ordinal >= 0) members[ordinal][at] = member;
        }
      }
      for (let at = 0; at < columns.length; at++) columns[at](members[at], count, firstRow);
    };
  }

  private itemsOf({ writer, name }: Slot, type: ArrayType | MapType): Column {
    if (type.kind === 'array')
      return this.columnOf({ type: type.element, writer: writer.items, name: `an element of ${name}` });
    if (type.key.kind === 'string')
      return this.columnOf({ type: type.value, writer: writer.items.fields[1], name: `an entry of ${name}` });
    throw new SparkError(
      'INVALID_JSON_MAP_KEY_TYPE',
      `JSON's keys are strings, so it cannot be read as ${typeName(type)}.`,
    );
  }

  private lists(slot: Slot, type: ArrayType | MapType, isRoot: boolean): Column {
    const { writer } = slot;
    const column = this.itemsOf(slot, type);
    const keys = type.kind === 'map' ? new MapKeys() : undefined;
    const takesLoneObject = isRoot && type.kind === 'array' && type.element.kind === 'struct';
    let [items, ends] = [NO_INTS, NO_INTS];
    return (values, count, firstRow) => {
      const { nodes, heap } = this.tape;
      const firstItem = writer.itemCount;
      let itemCount = 0;
      ends = withRoomUncleared(ends, count);
      for (let at = 0; at < count; at++) {
        const node = values[at];
        const isLone = takesLoneObject && nodes[node + KIND] === OBJECT;
        if (isLone || nodes[node + KIND] === (keys === undefined ? ARRAY : OBJECT)) {
          keys?.startMap();
          for (
            let item = isLone ? node : node + NODE_SIZE, end = node + nodes[node + SPAN];
            item < end;
            item += nodes[item + SPAN]
          ) {
            const nameStart = nodes[item + NAME_START];
            const nameEnd = nodes[item + NAME_END];
            const index = keys === undefined ? itemCount : keys.itemOf(heap.view, nameStart, nameEnd, itemCount);
            if (index === itemCount) {
              if (itemCount++ === items.length) items = withRoomUncleared(items, itemCount);
              const row = writer.addItem();
              if (keys !== undefined) writer.items.fields[0].setSlice(row, heap.view, nameStart, nameEnd);
            }
            items[index] = item;
          }
          writer.endList(firstRow + at);
        } else this.reject(slot, values, at, firstRow);
        ends[at] = itemCount;
      }

      const known = this.mismatches.length;
      column(items, itemCount, firstItem);
      if (this.mismatches.length === known) return;
      for (let at = 0; at < count; at++) {
        if (!items.subarray(at === 0 ? 0 : ends[at - 1], ends[at]).includes(SPOILT)) continue;
        writer.setNull(firstRow + at);
        values[at] = SPOILT;
      }
    };
  }
}
