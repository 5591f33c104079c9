// Walks a value breadth first, numbering its objects. `GraphReader` mirrors it.

import { FunctionCapture } from '../functions/function-capture.ts';
import { nameSymbol } from '../identities.ts';
import { releaseInspector } from '../introspection.ts';
import { refusal, type Step, type Trail } from '../refusal.ts';
import { type Ancestry, ancestryOf } from './ancestry.ts';
import { type Captured, Tag } from './format.ts';
import { TokenWriter } from './token-writer.ts';
import { writeContents } from './write-contents.ts';
import { writeShell } from './write-shell.ts';

/** An object on its way out, with the path by which it was reached. */
export interface Visit extends Trail {
  readonly object: object;
  /** Set by its shell if contents are to follow. */
  tag?: number;
  ancestry?: Ancestry;
}

/** A value with everything that it refers to. What `sendAs` packs is a section, so it is whole when unpacked. */
class Section {
  readonly ids = new Map<object, number>();
  count = 0;
  readonly unfilled: Visit[] = [];
  /** Modules of which only some exports travel. */
  readonly modules = new Map<object, number>();
  /** The object that each method was defined on. */
  readonly homes = new Map<unknown, object>();
  readonly superUsers: Visit[] = [];
  /** For each weak collection, how many of `ids` have been looked up in it. */
  readonly weakCollections = new Map<Visit, number>();
}

const ENTRY = { part: 'entry' };

export class GraphWriter {
  readonly out = new TokenWriter();
  readonly beingPacked = new Set<object>();
  section = new Section();
  /** Absent until a function is met, so that plain data never pays for the inspector. */
  functionsSoFar: FunctionCapture | undefined;
  private readonly ancestries = new Map<object | null, Ancestry>();

  constructor(
    private readonly label: string,
    readonly context: unknown,
  ) {}

  capture(value: unknown): Captured {
    try {
      this.writeSection(value, undefined);
      return this.out.finish(this.functionsSoFar?.finish() ?? []);
    } finally {
      releaseInspector();
    }
  }

  functions(): FunctionCapture {
    this.functionsSoFar ??= new FunctionCapture();
    return this.functionsSoFar;
  }

  ancestry(object: object): Ancestry {
    const prototype = Object.getPrototypeOf(object);
    let ancestry = this.ancestries.get(prototype);
    if (ancestry === undefined) {
      ancestry = ancestryOf(prototype, () => this.functions());
      this.ancestries.set(prototype, ancestry);
    }
    return ancestry;
  }

  refuse(trail: Trail, reason: string): never {
    throw refusal(this.label, trail, reason);
  }

  writeSection(value: unknown, from: Trail | undefined): void {
    const outer = this.section;
    this.section = new Section();
    this.value(value, from);
    this.fill();
    while (this.writeWeakEntries());
    this.writeHomes();
    this.out.tag(Tag.end);
    this.section = outer;
  }

  value(value: unknown, from?: Trail, step?: Step): void {
    const { out, section } = this;
    if (typeof value === 'symbol') {
      out.tagged(Tag.symbol, nameSymbol(value));
    } else if ((typeof value !== 'object' && typeof value !== 'function') || value === null) {
      out.tagged(Tag.primitive, value);
    } else if (section.ids.has(value)) {
      out.tagged(Tag.seen, section.ids.get(value));
    } else {
      const visit: Visit = { from, step, object: value, tag: undefined, ancestry: undefined };
      visit.tag = writeShell(this, visit);
      section.ids.set(value, section.count++);
      if (visit.tag !== undefined) section.unfilled.push(visit);
    }
  }

  private fill(): void {
    const { unfilled } = this.section;
    for (const visit of unfilled) writeContents(this, visit);
    unfilled.length = 0;
  }

  /** A weak collection cannot be listed, but only the entries whose keys travel can ever be looked up. */
  private writeWeakEntries(): boolean {
    const { weakCollections, ids } = this.section;
    const stale = [...weakCollections].filter(([, tried]) => tried < ids.size);
    for (const [visit, tried] of stale) {
      const collection = visit.object as WeakMap<object, unknown> | WeakSet<object>;
      const keys = [...ids.keys()].slice(tried).filter((key) => collection.has(key));
      weakCollections.set(visit, ids.size);
      for (const key of keys) {
        this.out.tag(Tag.weakEntry);
        for (const part of [collection, key, 'get' in collection && collection.get(key)])
          this.value(part, visit, ENTRY);
        this.fill();
      }
    }
    return stale.length > 0;
  }

  /** `super` in a method means the prototype of the object that it was defined on. */
  private writeHomes(): void {
    for (const visit of this.section.superUsers) {
      const home = this.section.homes.get(visit.object);
      if (home === undefined) this.refuse(visit, 'is a method that uses `super`. Call it on its object instead.');
      this.out.tag(Tag.home);
      this.value(visit.object);
      this.value(Object.getPrototypeOf(home), visit, { part: 'super' });
      this.fill();
    }
  }
}
