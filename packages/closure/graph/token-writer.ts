// Collects the flat lists of a graph as it is written.

import { type Reference, requestModule } from '../references.ts';
import { type Captured, type FunctionCode, pack, Tag } from './format.ts';

export class TokenWriter {
  private tags = new Uint8Array(256);
  private tagCount = 0;
  private readonly operands: unknown[] = [];
  private readonly keys = new Map<string, number>();
  private readonly references: Reference[] = [];
  private readonly shared: SharedArrayBuffer[] = [];

  tag(tag: number): void {
    if (this.tagCount === this.tags.length) {
      const larger = new Uint8Array(this.tagCount * 2);
      larger.set(this.tags);
      this.tags = larger;
    }
    this.tags[this.tagCount++] = tag;
  }

  operand(value: unknown): void {
    this.operands.push(value);
  }

  tagged(tag: number, operand: unknown): void {
    this.tag(tag);
    this.operands.push(operand);
  }

  /** Property names repeat, so each is stored once. */
  field(name: string): void {
    let index = this.keys.get(name);
    if (index === undefined) {
      index = this.keys.size;
      this.keys.set(name, index);
    }
    this.tagged(Tag.field, index);
  }

  reference(reference: Reference): void {
    const { root, id } = reference;
    if ((root === 'require' || root === 'import') && !id.startsWith('node:')) requestModule(id, id);
    this.operands.push(this.references.push(reference) - 1);
  }

  sharedBuffer(buffer: SharedArrayBuffer): void {
    this.tagged(Tag.sharedBuffer, this.shared.push(buffer) - 1);
  }

  finish(functions: readonly FunctionCode[]): Captured {
    const { operands, references } = this;
    const tags = this.tags.subarray(0, this.tagCount);
    return pack({ tags, operands, keys: [...this.keys.keys()], references, functions }, this.shared);
  }
}
