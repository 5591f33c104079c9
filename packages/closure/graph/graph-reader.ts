// Rebuilds a value from what `GraphWriter` wrote, in the same order.
import { promisify } from 'node:util';
import { internalError } from '../../diagnostics/spark-error.ts';
import { type RevivedFunction, requireFrom, reviveFunction } from '../functions/function-revival.ts';
import type { Packing } from '../hooks.ts';
import { objectWithIdentity, rememberAs, type SymbolName, symbolNamed } from '../identities.ts';
import type { AnyFunction } from '../introspection.ts';
import { construct } from './constructed.ts';
import { type FunctionCode, type Graph, Tag } from './format.ts';

interface Pending {
  readonly tag: number;
  readonly object: object;
  readonly revived?: RevivedFunction;
  readonly code?: FunctionCode;
}

const newSection = () => ({ objects: [] as unknown[], pending: [] as Pending[], modules: [] as object[] });

function emptyError(): Error {
  const error = new Error();
  delete error.stack;
  return error;
}

export class GraphReader {
  private nextTag = 0;
  private nextOperand = 0;
  private section = newSection();
  private readonly cells: { v: unknown }[] = [];
  private readonly holders = new Map<unknown, object>();

  constructor(
    private readonly graph: Graph,
    private readonly shared: readonly SharedArrayBuffer[],
    private readonly referents: readonly unknown[],
    private readonly context: unknown,
  ) {}

  /** Reads one section: a value with everything that it refers to. */
  read(): unknown {
    const outer = this.section;
    this.section = newSection();
    const value = this.value();
    this.drain();
    for (let tag = this.tag(); tag !== Tag.end; tag = this.tag()) {
      if (tag === Tag.weakEntry) this.weakEntry();
      else Object.setPrototypeOf(this.holders.get(this.value()), this.value<object>());
      this.drain();
    }
    this.section = outer;
    return value;
  }

  private tag(): number {
    return this.graph.tags[this.nextTag++];
  }

  private operand<T>(): T {
    return this.graph.operands[this.nextOperand++] as T;
  }

  private values(count: number): unknown[] {
    return Array.from({ length: count }, () => this.value());
  }

  private drain(): void {
    const { pending } = this.section;
    for (const entry of pending) this.contents(entry);
    pending.length = 0;
  }

  private value<T>(): T {
    const tag = this.tag();
    if (tag === Tag.primitive) return this.operand();
    if (tag === Tag.seen) return this.section.objects[this.operand<number>()] as T;
    if (tag === Tag.symbol) return symbolNamed(this.operand<SymbolName>()) as T;
    const object = this.shell(tag);
    this.section.objects.push(object);
    return object as T;
  }

  private open(tag: number, object: object): object {
    this.section.pending.push({ tag, object });
    return object;
  }

  private shell(tag: number): unknown {
    switch (tag) {
      case Tag.plainObject:
      case Tag.instance:
        return this.open(tag, {});
      case Tag.denseArray:
      case Tag.array:
        // V8 would make every array from one literal as general as the last, and so box the members of numeric ones.
        return this.open(tag, Array.of());
      case Tag.map:
        return this.open(tag, new Map());
      case Tag.set:
        return this.open(tag, new Set());
      case Tag.error:
        return this.open(tag, emptyError());
      case Tag.constructed: {
        const object = construct(this.operand(), this.values(this.operand()));
        return this.operand<boolean>() ? object : this.open(tag, object);
      }
      case Tag.buffer:
        return this.operand<ArrayBuffer>().slice(0);
      case Tag.sharedBuffer:
        return this.shared[this.operand<number>()];
      case Tag.reference:
        return this.referents[this.operand<number>()];
      case Tag.packed:
        return (this.referents[this.operand<number>()] as Packing<unknown, unknown>).unpack(this.read(), this.context);
      case Tag.function:
        return this.functionShell(this.graph.functions[this.operand<number>()]);
      case Tag.boundFunction:
        return Function.prototype.bind.call(this.value(), this.value(), ...this.values(this.value()));
      case Tag.promisified:
        return promisify(this.value<AnyFunction>());
      case Tag.require:
        return requireFrom(this.value());
      case Tag.prototypeOf:
        return this.value<AnyFunction>().prototype;
      case Tag.proxy:
        return new Proxy(this.value<object>(), this.value<object>());
      case Tag.weakCollection:
        return this.weakShell(...this.operand<[boolean, string]>());
      default:
        throw internalError(`A captured value has the unknown tag ${tag}`);
    }
  }

  private functionShell(code: FunctionCode): object {
    const { value, target } = reviveFunction(code);
    if (target.holder !== undefined) this.holders.set(value, target.holder);
    this.section.pending.push({ tag: Tag.function, object: target.fn, revived: target, code });
    return value;
  }

  private weakShell(isMap: boolean, identity: string): object {
    const known = objectWithIdentity(identity);
    if (known !== undefined) return known;
    const collection = isMap ? new WeakMap() : new WeakSet();
    rememberAs(identity, collection);
    return collection;
  }

  private weakEntry(): void {
    const [collection, key, value] = this.values(3) as [WeakMap<object, unknown> | WeakSet<object>, object, unknown];
    if (collection.has(key)) return;
    if ('set' in collection) collection.set(key, value);
    else collection.add(key);
  }

  private contents({ tag, object, revived, code }: Pending): void {
    if (tag === Tag.plainObject) this.properties(object);
    else if (revived !== undefined && code !== undefined) this.functionContents(revived, code);
    else if (tag === Tag.denseArray) {
      for (let left = this.operand<number>(); left > 0; left--) (object as unknown[]).push(this.value());
    } else {
      if (tag === Tag.map || tag === Tag.set) this.entries(object as Map<unknown, unknown> | Set<unknown>);
      const prototype = this.value<object | null | undefined>();
      if (prototype !== undefined) Object.setPrototypeOf(object, prototype);
      this.properties(object);
    }
  }

  private entries(collection: Map<unknown, unknown> | Set<unknown>): void {
    const count = this.operand<number>();
    if (collection instanceof Map) for (let i = 0; i < count; i += 2) collection.set(this.value(), this.value());
    else for (let i = 0; i < count; i++) collection.add(this.value());
  }

  private functionContents({ fn, bind }: RevivedFunction, { cells }: FunctionCode): void {
    bind(cells.map((cell) => this.variable(cell)));
    const parent = this.value<object | undefined>();
    if (parent !== undefined) Reflect.setPrototypeOf(fn, parent);
    this.properties(fn);

    const isOwnPrototype = this.operand<boolean>();
    const prototype = this.value<object | null | undefined>();
    if (isOwnPrototype) {
      Reflect.setPrototypeOf(fn.prototype, prototype ?? null);
      this.properties(fn.prototype);
    } else if (prototype !== undefined) Reflect.set(fn, 'prototype', prototype);
  }

  private variable(cell: number): unknown {
    const value = this.tag() === Tag.wholeValue ? this.value() : this.someMembers();
    if (cell < 0) return value;
    this.cells[cell] ??= { v: value };
    return this.cells[cell];
  }

  private someMembers(): object {
    const { modules } = this.section;
    const index = this.operand<number>();
    modules[index] ??= {};
    this.properties(modules[index]);
    return modules[index];
  }

  /** A class that this thread already has may be frozen, so definitions are allowed to fail. */
  private properties(object: object): void {
    for (let tag = this.tag(); tag !== Tag.end; tag = this.tag()) {
      if (tag === Tag.inextensible) {
        Object.preventExtensions(object);
        return;
      }
      if (tag === Tag.field) this.field(object, this.graph.keys[this.operand<number>()], this.value());
      else {
        const [key, attributes] = [this.value<PropertyKey>(), this.operand<PropertyDescriptor>()];
        const parts =
          tag === Tag.accessor ? { get: this.value<never>(), set: this.value<never>() } : { value: this.value() };
        Reflect.defineProperty(object, key, { ...attributes, ...parts });
      }
    }
  }

  /** Assignment is faster than definition, but would run an inherited setter such as `__proto__`. */
  private field(object: object, key: string, value: unknown): void {
    if (key in object || typeof object === 'function') {
      Reflect.defineProperty(object, key, { value, writable: true, enumerable: true, configurable: true });
    } else (object as Record<string, unknown>)[key] = value;
  }
}
