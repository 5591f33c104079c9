// Assembles structs, arrays and maps from the levels of their columns.

import { BATCH_ROWS } from '../../../columnar/batch.ts';
import { VectorWriter } from '../../../columnar/build/vector-writer.ts';
import type { DataType } from '../../../columnar/data-type.ts';
import type { Value } from '../../../columnar/values/value.ts';
import type { Vector } from '../../../columnar/vector.ts';
import { MAX_COLLECTION_SIZE } from '../limits.ts';
import type { Levels } from '../metadata/stored-schema.ts';
import { type ChunkReader, damagedLevels } from './chunk-reader.ts';
import type { ColumnPlan, LeafPlan, StructPlan } from './column-plan.ts';
import { LeafCursor } from './leaf-cursor.ts';

/** Reads one value, and leaves every column beneath it at the next. */
type Assembler = () => Value;

/** A null or an empty collection has one entry in each column beneath it. */
function passAbsent(cursors: readonly LeafCursor[]): void {
  for (const cursor of cursors) cursor.advance();
}

function requireRoom(size: number): void {
  if (size >= MAX_COLLECTION_SIZE)
    throw new Error(`it has a list or a map of more than ${MAX_COLLECTION_SIZE} entries.`);
}

function arrayAssembler({ definition, repetition }: Levels, element: Assembler, cursors: LeafCursor[]): Assembler {
  const [lead] = cursors;
  return () => {
    if (lead.definition <= definition) {
      const value = lead.definition < definition ? null : [];
      passAbsent(cursors);
      return value;
    }
    const elements = [element()];
    while (lead.repetition > repetition) requireRoom(elements.push(element()));
    return elements;
  };
}

function mapAssembler(
  { definition, repetition }: Levels,
  key: Assembler,
  value: Assembler,
  cursors: LeafCursor[],
): Assembler {
  const [lead] = cursors;
  return () => {
    const keys: Value[] = [];
    const values: Value[] = [];
    if (lead.definition <= definition) {
      const isNull = lead.definition < definition;
      passAbsent(cursors);
      return isNull ? null : { keys, values };
    }
    do {
      keys.push(key());
      if (keys.at(-1) === null) throw new Error('it has a map with a null key.');
      requireRoom(values.push(value()));
    } while (lead.repetition > repetition);
    return { keys, values };
  };
}

function structAssembler(plan: StructPlan, fields: readonly Assembler[], cursors: LeafCursor[]): Assembler {
  const [lead] = cursors;
  return () => {
    if (lead.definition < plan.definition) {
      passAbsent(cursors);
      return null;
    }
    if (plan.witness !== undefined) lead.skip(plan.repetition);
    return fields.map((field) => field());
  };
}

export class NestedColumn {
  private readonly plan: ColumnPlan;
  private readonly openChunk: (plan: LeafPlan) => ChunkReader;
  private readonly cursors: LeafCursor[] = [];
  private readonly writer: VectorWriter;
  private assemble: Assembler | null = null;
  private row = 0;

  constructor(plan: ColumnPlan, type: DataType, openChunk: (plan: LeafPlan) => ChunkReader) {
    this.plan = plan;
    this.writer = new VectorWriter(type, BATCH_ROWS);
    this.openChunk = openChunk;
  }

  /** The batch starts at `batchStart` in the row group, after any batch read before. */
  read(batchStart: number, rows: Int32Array, count: number): Vector {
    this.assemble ??= this.assemblerOf(this.plan);
    const { writer } = this;
    writer.reset();
    for (let at = 0; at < count; at++) {
      const row = rows[at];
      for (; this.row < batchStart + row; this.row++) for (const cursor of this.cursors) cursor.skip(0);
      writer.set(row, this.assemble());
      this.row++;
      for (const cursor of this.cursors) if (cursor.repetition !== 0) throw damagedLevels();
    }
    return writer.finish();
  }

  release(): void {
    for (const cursor of this.cursors) cursor.release();
  }

  private assemblerOf(plan: ColumnPlan): Assembler {
    const firstCursor = this.cursors.length;
    const beneath = (): LeafCursor[] => this.cursors.slice(firstCursor);
    switch (plan.kind) {
      case 'missing':
        return () => null;
      case 'leaf': {
        const cursor = new LeafCursor(this.openChunk(plan), plan);
        this.cursors.push(cursor);
        cursor.advance();
        return () => cursor.take();
      }
      case 'array':
        return arrayAssembler(plan, this.assemblerOf(plan.element), beneath());
      case 'map':
        return mapAssembler(plan, this.assemblerOf(plan.key), this.assemblerOf(plan.value), beneath());
      case 'struct': {
        if (plan.witness !== undefined) this.assemblerOf(plan.witness);
        const fields = plan.fields.map((field) => this.assemblerOf(field));
        return structAssembler(plan, fields, beneath());
      }
    }
  }
}
