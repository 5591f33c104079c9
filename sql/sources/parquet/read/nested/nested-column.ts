// Makes vectors of structs, arrays and maps from the columns beneath them. A struct's field is read when it is asked for.
import { ALL_ROWS, BATCH_ROWS } from '../../../../columnar/batch.ts';
import { nullVectors } from '../../../../columnar/build/null-vectors.ts';
import type { DataType } from '../../../../columnar/data-type.ts';
import { identityCodes } from '../../../../columnar/identity-codes.ts';
import { fieldTypesOf, itemTypeOf } from '../../../../columnar/layout.ts';
import { allocateUncleared } from '../../../../columnar/typed-arrays.ts';
import { Lists, Structs, Vector } from '../../../../columnar/vector.ts';
import { HeapBuffer } from '../../heap-buffer.ts';
import type { Levels } from '../../metadata/stored-schema.ts';
import { type ChunkReader, damagedLevels } from '../chunk-reader.ts';
import type { ColumnPlan, LeafPlan, StructPlan } from '../column-plan.ts';
import { FlatColumn } from '../flat-column.ts';
import { type LevelRun, ROW_SLOTS, type Slots } from './level-run.ts';
import { RepeatedColumn } from './repeated-column.ts';

/** The column's surroundings in its file. */
export interface ColumnSource {
  openChunk(plan: LeafPlan): ChunkReader;
  /** Names the file and the column in an error of a field that is read late. */
  explain(error: unknown): Error;
}

/** One column beneath a value. Its levels tell the nulls and lengths of everything around it. */
interface Lead {
  readonly plan: LeafPlan;
  /** Decodes the column, once a batch. */
  column(): FlatColumn | RepeatedColumn;
}

/** A value at any depth. */
interface Part {
  /** Absent if the file has no column of it. */
  readonly lead?: Lead;
  /** It has `size` slots in this batch. */
  vector(size: number): Vector;
}

interface Place extends Slots {
  /** The definition level of the outermost list around it. */
  readonly outermost?: number;
}

/** Levels are cheapest to come by beside few and short values. */
const costOf = ({ plan: { leaf } }: Lead): number => 2 * leaf.repetition + Number(leaf.physical === 'BYTE_ARRAY');

export class NestedColumn {
  private readonly source: ColumnSource;
  private readonly root: Part;
  private readonly held: { release(): void }[] = [];
  private batchStart = -1;
  private rows = ALL_ROWS;
  private count = 0;
  private ownRows: Int32Array | undefined;

  constructor(plan: ColumnPlan, type: DataType, source: ColumnSource) {
    this.source = source;
    this.root = this.partOf(plan, type, ROW_SLOTS);
  }

  /** The batch starts at `batchStart` in the row group, after any batch read before. */
  read(batchStart: number, rows: Int32Array, count: number): Vector {
    this.batchStart = batchStart;
    this.count = count;
    this.rows = rows;
    if (rows !== ALL_ROWS) {
      // Every field must be read for the same rows, and the caller may narrow its own in place.
      this.ownRows ??= allocateUncleared(Int32Array, BATCH_ROWS);
      this.ownRows.set(rows.subarray(0, count));
      this.rows = this.ownRows;
    }
    return this.root.vector(count === 0 ? 0 : rows[count - 1] + 1);
  }

  release(): void {
    for (const holder of this.held) holder.release();
  }

  private hold<T extends { release(): void }>(holder: T): T {
    this.held.push(holder);
    return holder;
  }

  private partOf(plan: ColumnPlan, type: DataType, place: Place): Part {
    switch (plan.kind) {
      case 'missing':
        return { vector: nullVectors(type) };
      case 'leaf':
        return this.leafPart(plan, type, place);
      case 'struct':
        return this.structPart(plan, fieldTypesOf(type), place);
      case 'array':
        return this.listPart(plan, place, (inner) => this.partOf(plan.element, itemTypeOf(type), inner));
      case 'map':
        return this.listPart(plan, place, (inner) => {
          const levels = { definition: inner.least, repetition: inner.depth };
          const pair: StructPlan = { kind: 'struct', ...levels, fields: [plan.key, plan.value] };
          return withoutNullKeys(this.structPart(pair, fieldTypesOf(itemTypeOf(type)), inner));
        });
    }
  }

  private leafPart(plan: LeafPlan, type: DataType, place: Place): Part {
    const { outermost } = place;
    let reader: FlatColumn | RepeatedColumn | undefined;
    let decodedStart = -1;
    const column = (): FlatColumn | RepeatedColumn => {
      reader ??= this.hold(
        outermost === undefined
          ? new FlatColumn(this.source.openChunk(plan), plan, true)
          : new RepeatedColumn(this.source.openChunk(plan), plan, place, outermost),
      );
      if (decodedStart !== this.batchStart) reader.decode(this.batchStart, this.rows, this.count);
      decodedStart = this.batchStart;
      return reader;
    };
    return { lead: { plan, column }, vector: plan.type.kind === 'null' ? nullVectors(type) : () => column().finish() };
  }

  private structPart(plan: StructPlan, types: readonly DataType[], place: Place): Part {
    const fields = plan.fields.map((field, at) => this.partOf(field, types[at], place));
    const parts = plan.witness ? [this.partOf(plan.witness.plan, plan.witness.type, place)] : fields;
    const [lead] = parts.flatMap((part) => part.lead ?? []).sort((a, b) => costOf(a) - costOf(b));
    const nulls = this.hold(new HeapBuffer());

    const fieldAt = (field: Part, size: number) => (): Vector => {
      try {
        if (place.depth > 0 && field.lead !== undefined && field.lead !== lead)
          requireAlike(field.lead, lead, place, size);
        return field.vector(size);
      } catch (error) {
        throw this.source.explain(error);
      }
    };
    return {
      lead,
      vector(size) {
        const mask = plan.definition > place.least ? nullsOf(lead.column().levels, place, plan, size, nulls) : null;
        return new Vector(identityCodes(size), mask, new Structs(fields.map((field) => fieldAt(field, size))));
      },
    };
  }

  private listPart(plan: Levels, place: Place, itemsAt: (inner: Place) => Part): Part {
    const { definition } = plan;
    const items = itemsAt({ depth: place.depth + 1, least: definition + 1, outermost: place.outermost ?? definition });
    const lead = items.lead as Lead;
    const nulls = this.hold(new HeapBuffer());
    const offsets = this.hold(new HeapBuffer());
    return {
      lead,
      vector(size) {
        const { levels } = lead.column();
        const address = offsets.reserve(4 * (size + 1));
        const itemCount = levels.findOffsets(place, definition, address);
        const starts = offsets.heap.intsAt(address, size + 1);
        const lists = new Lists(starts, starts.subarray(1), items.vector(itemCount));
        return new Vector(identityCodes(size), nullsOf(levels, place, plan, size, nulls), lists);
      },
    };
  }
}

function nullsOf(
  levels: LevelRun,
  slots: Slots,
  { definition }: Levels,
  size: number,
  buffer: HeapBuffer,
): Uint8Array | null {
  if (levels.countDefined(slots, definition) === size) return null;
  const length = Math.max(size, BATCH_ROWS);
  const address = buffer.reserve(length);
  levels.markNulls(slots, definition, address);
  return buffer.heap.bytesAt(address, length);
}

/** Fields of one struct must agree on the lists around it. */
function requireAlike(field: Lead, lead: Lead, slots: Slots, size: number): void {
  const { levels } = field.column();
  const isComparable = field.plan.leaf.repetition === slots.depth && lead.plan.leaf.repetition === slots.depth;
  if (levels.countDefined(slots, slots.least) !== size) throw damagedLevels();
  if (isComparable && !levels.repeatsLike(lead.column().levels)) throw damagedLevels();
}

const withoutNullKeys = ({ lead, vector }: Part): Part => ({
  lead,
  vector(size) {
    const pairs = vector(size);
    if (size > 0 && pairs.structs.field(0).nulls !== null) throw new Error('it has a map with a null key.');
    return pairs;
  },
});
