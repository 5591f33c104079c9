// Adds the values of the tape to a shape. A kernel passes over all that are like one before them.
import { copyInto } from '../../../columnar/typed-arrays.ts';
import { Arena } from '../../../columnar/wasm/heap.ts';
import {
  ARRAY,
  KIND,
  NAME_END,
  NAME_START,
  NODE_SIZE,
  PARENT,
  PLACE,
  SPAN,
} from '../../../columnar/wasm/json-nodes.ts';
import type { Address } from '../../../columnar/wasm/kernels.ts';
import type { JsonOptions } from '../json-options.ts';
import { elementOf, emptyShape, fieldOf, type JsonShape, kindsToldByText, valueObserver } from './infer-json-type.ts';
import { threadTape } from './json-tape.ts';

/** In integers. A slot starts with a place, its owner, and the address and the length of its name. */
const SLOT_SIZE = 8;
const FIRST_SLOTS = 64;
const NAME_BLOCK_BYTES = 16 * 1024;
const ROOT = 1;

/** A place is a number for a shape. It must be released. */
export class ShapeObserver {
  readonly shape = emptyShape();
  private readonly tape = threadTape();
  private readonly arena = new Arena();
  private readonly shapes: JsonShape[] = [emptyShape(), this.shape];
  private readonly observeValue: (shape: JsonShape, node: number) => void;
  private readonly kinds: number;
  private slots: Address = 0;
  private slotCount = 0;
  private names: Address = 0;
  private namesEnd: Address = 0;

  constructor(options: JsonOptions) {
    this.observeValue = valueObserver(this.tape, options);
    this.kinds = kindsToldByText(options);
    this.moveSlots(FIRST_SLOTS);
  }

  observe(root: number): void {
    const { nodes, nodesAddress, heap } = this.tape;
    const end = nodesAddress + 4 * (root + nodes[root + SPAN]);
    nodes[root + PLACE] = ROOT;
    this.observeValue(this.shape, root);
    for (let node = root + NODE_SIZE; ; ) {
      const found = heap.kernels.nextJsonNovelty(
        this.slots,
        this.slotCount - 1,
        nodesAddress + 4 * node,
        end,
        this.kinds,
      );
      if (found === end) return;
      node = (found - nodesAddress) >> 2;
      if (nodes[node + PLACE] === 0) this.addPlace(node);
      else {
        this.observeValue(this.shapes[nodes[node + PLACE]], node);
        node += NODE_SIZE;
      }
    }
  }

  release(): void {
    this.arena.release();
  }

  private addPlace(node: number): void {
    const { tape, shapes } = this;
    const { nodes } = tape;
    const parent = node - nodes[node + PARENT];
    const [place, isElement] = [nodes[parent + PLACE], nodes[parent + KIND] === ARRAY];
    shapes.push(isElement ? elementOf(shapes[place]) : fieldOf(shapes[place], tape.nameOf(node)));
    if (2 * shapes.length > this.slotCount) this.moveSlots(4 * this.slotCount);
    const length = nodes[node + NAME_END] - nodes[node + NAME_START];
    this.insert(
      Int32Array.of(shapes.length - 1, 2 * place + +isElement, this.keep(nodes[node + NAME_START], length), length),
    );
  }

  private keep(name: Address, length: number): Address {
    if (this.names + length > this.namesEnd) {
      this.names = this.arena.allocate(NAME_BLOCK_BYTES + length);
      this.namesEnd = this.names + NAME_BLOCK_BYTES + length;
    }
    this.tape.heap.kernels.copyBytes(this.names, name, length);
    this.names += length;
    return this.names - length;
  }

  private insert(slot: Int32Array): void {
    const { heap } = this.tape;
    const [, owner, name, length] = slot;
    copyInto(
      heap.ints,
      slot,
      heap.kernels.findJsonPlace(this.slots, this.slotCount - 1, owner, name, name + length) >> 2,
    );
  }

  private moveSlots(count: number): void {
    const { heap } = this.tape;
    const old = heap.intsAt(this.slots, SLOT_SIZE * this.slotCount);
    this.slots = this.arena.allocate(4 * SLOT_SIZE * count);
    this.slotCount = count;
    heap.kernels.fillBytes(this.slots, 0, 4 * SLOT_SIZE * count);
    for (let at = 0; at < old.length; at += SLOT_SIZE) if (old[at] !== 0) this.insert(old.subarray(at, at + SLOT_SIZE));
  }
}
