// Walks a value breadth first and writes each object's shell, then its contents. `GraphReader` mirrors it.
import { types } from 'node:util';
import { type Ancestry, ancestryOf, classOf } from './ancestry.ts';
import { type Recipe, recipeByBrand, recipeByClass } from './constructed.ts';
import { type Captured, Tag } from './format.ts';
import { FunctionCapture, prototypeOfClass, type SourceFunction } from './function-capture.ts';
import { type InstanceRule, nameOf } from './hooks.ts';
import { identityOf, nameSymbol } from './identities.ts';
import { type AnyFunction, internalSlots, privateFields, releaseInspector } from './introspection.ts';
import type { Reference } from './references.ts';
import { refusal, type Step, type Trail } from './refusal.ts';
import { privateSymbol } from './reserved-names.ts';
import { TokenWriter } from './token-writer.ts';

/** An object whose shell has been written, and whose contents have not. */
interface Pending extends Trail {
  readonly tag: number;
  readonly object: object;
  readonly ancestry?: Ancestry;
}

/** Built-in classes that keep all their state in ordinary properties. */
const TRANSPARENT = /^(Object|EventEmitter|\w*Error)$/;
const FUNCTION_PROPERTIES = new Set<PropertyKey>(['length', 'prototype', 'arguments', 'caller']);
const RECREATE = 'which exists only in this process. Create it inside the task, for example in mapPartitions.';

const isDense = (array: readonly unknown[]): boolean =>
  Object.values(array).length === array.length && Object.isExtensible(array) && hasNoHoles(array);

function hasNoHoles(array: readonly unknown[]): boolean {
  for (let i = 0; i < array.length; i++) if (array[i] === undefined && !(i in array)) return false;
  return true;
}

export class GraphWriter {
  private readonly out = new TokenWriter();
  private readonly ancestries = new Map<object | null, Ancestry>();
  private readonly beingPacked = new Set<object>();
  private capturedFunctions: FunctionCapture | undefined;

  // The state of one section. What `sendAs` packs is a section of its own, complete before it is unpacked.
  private section = newSection();
  private current: Trail | undefined;

  constructor(
    private readonly label: string,
    private readonly context: unknown,
  ) {}

  capture(value: unknown): Captured {
    try {
      this.writeSection(value, undefined);
      return this.out.finish(this.capturedFunctions?.finish() ?? []);
    } finally {
      releaseInspector();
    }
  }

  private readonly functions = (): FunctionCapture => {
    this.capturedFunctions ??= new FunctionCapture();
    return this.capturedFunctions;
  };

  private refuse(step: Step | undefined, reason: string): never {
    throw refusal(this.label, { from: this.current, step }, reason);
  }

  private writeSection(value: unknown, step: Step | undefined): void {
    const [outer, outerTrail] = [this.section, this.current];
    this.section = newSection();
    this.value(value, step);
    this.drain();
    while (this.writeWeakEntries());
    this.writeHomes();
    this.out.tag(Tag.end);
    [this.section, this.current] = [outer, outerTrail];
  }

  private drain(): void {
    const { pending } = this.section;
    for (const entry of pending) {
      this.current = entry;
      this.contents(entry);
    }
    pending.length = 0;
  }

  private value(value: unknown, step: Step | undefined): void {
    const { out } = this;
    if (typeof value === 'symbol') {
      out.tag(Tag.symbol);
      out.operand(nameSymbol(value));
    } else if ((typeof value !== 'object' && typeof value !== 'function') || value === null) {
      out.tag(Tag.primitive);
      out.operand(value);
    } else {
      const id = this.section.ids.get(value);
      if (id === undefined) this.shell(value, step);
      else {
        out.tag(Tag.seen);
        out.operand(id);
      }
    }
  }

  /** Numbers an object whose shell is complete. With a tag, its contents follow later. */
  private admit(object: object, step?: Step, tag?: number, ancestry?: Ancestry): void {
    const { section } = this;
    section.ids.set(object, section.count++);
    if (tag !== undefined) section.pending.push({ from: this.current, step, tag, object, ancestry });
  }

  private open(tag: number, object: object, step: Step | undefined, ancestry?: Ancestry): void {
    this.out.tag(tag);
    this.admit(object, step, tag, ancestry);
  }

  /** A shell made from other values, which need to exist but not to be filled. */
  private composite(tag: number, object: object, step: Step | undefined, parts: Record<string, unknown>): void {
    const holder = this.current;
    this.current = { from: holder, step };
    this.out.tag(tag);
    for (const [part, value] of Object.entries(parts)) this.value(value, { part });
    this.current = holder;
    this.admit(object);
  }

  private reference(object: object, reference: Reference): void {
    this.out.tag(Tag.reference);
    this.out.reference(reference);
    this.admit(object);
  }

  private shell(object: object, step: Step | undefined): void {
    const name = nameOf(object);
    if (name !== undefined) return this.reference(object, { root: 'name', id: name, path: [] });
    if (types.isProxy(object)) {
      const [target, handler] = internalSlots(object, '[[Target]]', '[[Handler]]');
      if (target === null) this.refuse(step, 'is a revoked proxy.');
      return this.composite(Tag.proxy, object, step, { target, handler });
    }
    if (typeof object === 'function') return this.functionShell(object as AnyFunction, step);
    const reference = this.capturedFunctions?.referenceTo(object);
    if (reference !== undefined) return this.reference(object, reference);

    const type = Object.hasOwn(object, 'constructor') ? classOf(object) : undefined;
    if (type !== undefined) {
      if (nameOf(type) === undefined) this.functions().noteInstanceOf(type);
      return this.composite(Tag.prototypeOf, object, step, { class: type });
    }
    this.dataShell(object, step);
  }

  private dataShell(object: object, step: Step | undefined): void {
    const prototype = Object.getPrototypeOf(object);
    const ancestry = this.ancestries.get(prototype) ?? ancestryOf(prototype, this.functions);
    this.ancestries.set(prototype, ancestry);
    const { rule, builtIn, isDirect } = ancestry;

    if (rule !== undefined) return this.ruledShell(object, step, rule, ancestry);
    if (Array.isArray(object))
      return this.open(isDirect && isDense(object) ? Tag.denseArray : Tag.array, object, step, ancestry);
    if (isDirect && builtIn === 'Object') return this.open(Tag.plainObject, object, step);
    if (types.isMap(object)) return this.open(Tag.map, object, step, ancestry);
    if (types.isSet(object)) return this.open(Tag.set, object, step, ancestry);
    if (types.isNativeError(object)) return this.open(Tag.error, object, step, ancestry);
    if (types.isAnyArrayBuffer(object)) return this.bufferShell(object);
    if (types.isWeakMap(object) || types.isWeakSet(object)) return this.weakShell(object, step);

    const recipe = recipeByBrand(object) ?? recipeByClass(builtIn, object);
    if (recipe !== undefined) return this.constructedShell(object, step, recipe, ancestry);
    if (Symbol.iterator in object && 'next' in object && !Object.hasOwn(object, 'next') && builtIn === 'Object') {
      const isBuiltInIterator = /Iterator|Generator/.test(`${Reflect.get(object, Symbol.toStringTag)}`);
      if (isBuiltInIterator) this.refuse(step, 'is an iterator, which cannot be copied. Collect it into an array.');
    }
    if (!TRANSPARENT.test(builtIn)) this.refuse(step, `is an instance of ${ancestry.className}, ${RECREATE}`);
    this.open(Tag.instance, object, step, ancestry);
  }

  private ruledShell(object: object, step: Step | undefined, rule: InstanceRule, { className }: Ancestry): void {
    if (rule.kind === 'refuse') this.refuse(step, `is an instance of ${className}. ${rule.advice}`);
    if (this.beingPacked.has(object)) this.refuse(step, `is an instance of ${className} that refers to itself.`);
    this.out.tag(Tag.packed);
    this.out.reference({ root: 'packing', id: rule.name, path: [] });
    this.beingPacked.add(object);
    this.writeSection(rule.packing.pack(object, this.context), step);
    this.beingPacked.delete(object);
    this.admit(object);
  }

  private bufferShell(buffer: ArrayBufferLike): void {
    const isShared = types.isSharedArrayBuffer(buffer);
    this.out.tag(isShared ? Tag.sharedBuffer : Tag.buffer);
    if (isShared) this.out.sharedBuffer(buffer);
    else this.out.operand(buffer);
    this.admit(buffer);
  }

  private weakShell(collection: WeakMap<object, unknown> | WeakSet<object>, step: Step | undefined): void {
    this.out.tag(Tag.weakCollection);
    this.out.operand([types.isWeakMap(collection), identityOf(collection)]);
    this.admit(collection);
    this.section.weak.push({ from: this.current, step, collection, keysTried: 0 });
  }

  private constructedShell(object: object, step: Step | undefined, recipe: Recipe, ancestry: Ancestry): void {
    const [type, ...parameters] = recipe;
    this.out.tag(Tag.constructed);
    this.out.operand(type);
    this.out.operand(parameters.length);
    for (const parameter of parameters) {
      const isOptions = typeof parameter === 'object' && !types.isAnyArrayBuffer(parameter);
      if (isOptions) this.out.tag(Tag.primitive);
      if (isOptions) this.out.operand(parameter);
      else this.value(parameter, step);
    }
    this.out.operand(ancestry.isDirect);
    this.admit(object, step, ancestry.isDirect ? undefined : Tag.constructed, ancestry);
  }

  private functionShell(fn: AnyFunction, step: Step | undefined): void {
    const route = this.functions().route(fn);
    switch (route.kind) {
      case 'reference':
        return this.reference(fn, route.reference);
      case 'refused':
        return this.refuse(step, route.reason);
      case 'promisified':
        return this.composite(Tag.promisified, fn, step, { original: route.original });
      case 'require':
        return this.composite(Tag.require, fn, step, { file: route.file });
      case 'bound': {
        const { target, receiver, leading } = route;
        const parts = { target, this: receiver, count: leading.length };
        const numbered = Object.fromEntries(leading.map((value, index) => [`argument ${index + 1}`, value]));
        return this.composite(Tag.boundFunction, fn, step, { ...parts, ...numbered });
      }
      case 'source':
        this.open(Tag.function, fn, step);
        this.out.operand(this.functions().add(route));
        if (route.source.usesSuper) this.section.superUsers.push({ from: this.current, step, fn });
    }
  }

  private contents({ tag, object, ancestry }: Pending): void {
    if (tag === Tag.plainObject) return this.properties(object, Reflect.ownKeys(object));
    if (tag === Tag.function)
      return this.functionContents(this.functions().route(object as AnyFunction) as SourceFunction);
    if (tag === Tag.denseArray) {
      const array = object as readonly unknown[];
      this.out.operand(array.length);
      for (let i = 0; i < array.length; i++) this.value(array[i], i);
      return;
    }
    if (tag === Tag.map || tag === Tag.set) this.entries(object, tag === Tag.map);
    this.instanceContents(tag, object, ancestry as Ancestry);
  }

  private entries(collection: object, isMap: boolean): void {
    const items: unknown[] = isMap
      ? [...Map.prototype.entries.call(collection)].flat()
      : [...Set.prototype.values.call(collection)];
    const part = { part: 'entry' };
    this.out.operand(items.length);
    for (const item of items) this.value(item, part);
  }

  private instanceContents(tag: number, object: object, ancestry: Ancestry): void {
    const keepsPrototype = ancestry.isDirect && tag !== Tag.error && tag !== Tag.instance;
    this.value(keepsPrototype ? undefined : Object.getPrototypeOf(object), { part: 'prototype' });

    let keys = types.isArrayBufferView(object) ? [] : Reflect.ownKeys(object);
    // An emitter's own symbols are settings that its prototype has defaults for.
    if (ancestry.builtIn === 'EventEmitter' || tag === Tag.constructed) keys = keys.filter((key) => !isUnique(key));
    const fields = ancestry.privateFields === undefined ? [] : privateFields(object);
    const hasHiddenState =
      (fields.length > 0 && ancestry.privateFields === 'unreachable') || (ancestry.fromPackage && keys.some(isUnique));
    if (hasHiddenState) {
      const advice = 'Create it inside the task, or capture its data.';
      this.refuse(
        undefined,
        `is an instance of ${ancestry.className}, whose package keeps its state private. ${advice}`,
      );
    }
    this.privateFields(fields);
    this.properties(object, keys, types.isNativeError(object) || types.isModuleNamespaceObject(object));
  }

  private functionContents(route: SourceFunction): void {
    const { fn, bindings, source } = route;
    for (const { name, value, members } of bindings) {
      const step = { variable: name, of: route };
      this.out.tag(members === undefined ? Tag.wholeValue : Tag.someMembers);
      if (members === undefined) this.value(value, step);
      else this.someMembers(value as Record<string, unknown>, members, step);
    }

    const parent = Object.getPrototypeOf(fn);
    const hasParent =
      (typeof parent === 'function' && parent.name !== '') || (typeof parent === 'function' && 'prototype' in parent);
    this.value(hasParent ? parent : undefined, { part: 'parent class' });
    if (source.privateNames.length > 0) this.privateFields(privateFields(fn));
    this.properties(
      fn,
      Reflect.ownKeys(fn).filter((key) => !FUNCTION_PROPERTIES.has(key)),
    );

    // A prototype that belongs to its class is written with it. One that was assigned is a value like any other.
    const prototype = prototypeOfClass(fn);
    const isOwn = prototype !== undefined && classOf(prototype) === fn;
    this.out.operand(isOwn);
    this.value(isOwn ? Object.getPrototypeOf(prototype) : prototype, 'prototype');
    if (!isOwn) return;
    this.current = { from: this.current, step: 'prototype' };
    this.properties(
      prototype,
      Reflect.ownKeys(prototype).filter((key) => key !== 'constructor'),
    );
  }

  /** All the functions that use one module see one object, which holds only the exports that they name. */
  private someMembers(module: Record<string, unknown>, members: readonly string[], step: Step): void {
    const { modules } = this.section;
    if (!modules.has(module)) modules.set(module, modules.size);
    this.out.operand(modules.get(module));
    const holder = this.current;
    this.current = { from: holder, step };
    this.properties(
      module,
      members.filter((member) => member in module),
      true,
    );
    this.current = holder;
  }

  private privateFields(fields: readonly (readonly [string, unknown])[]): void {
    for (const [name, value] of fields) {
      this.out.tag(Tag.property);
      this.value(privateSymbol(name), undefined);
      this.out.operand({ writable: true, configurable: true });
      this.value(value, `#${name}`);
    }
  }

  /** With `readGetters`, accessors travel as the values that they give now. */
  private properties(object: object, keys: readonly (string | symbol)[], readGetters = false): void {
    const { out } = this;
    for (const key of keys) {
      const descriptor = Object.getOwnPropertyDescriptor(object, key);
      const { enumerable = true, configurable = true, writable = true } = descriptor ?? {};
      if (descriptor !== undefined && !('value' in descriptor) && !readGetters) {
        out.tag(Tag.accessor);
        this.value(key, undefined);
        out.operand({ enumerable, configurable });
        this.member(object, key, descriptor.get, enumerable);
        this.member(object, key, descriptor.set, enumerable);
        continue;
      }
      if (enumerable && typeof key === 'string' && (readGetters || (configurable && writable))) {
        out.tag(Tag.field);
        out.key(key);
      } else {
        out.tag(Tag.property);
        this.value(key, undefined);
        out.operand({ enumerable, configurable, writable });
      }
      this.member(object, key, readGetters ? Reflect.get(object, key) : descriptor?.value, enumerable);
    }
    out.tag(readGetters || Object.isExtensible(object) ? Tag.end : Tag.inextensible);
  }

  private member(holder: object, key: PropertyKey, value: unknown, enumerable: boolean): void {
    // A class defines its methods as not enumerable. An enumerable holder may only have borrowed one.
    const { homes } = this.section;
    if (typeof value === 'function' && !(enumerable && homes.has(value))) homes.set(value, holder);
    this.value(value, key);
  }

  /** A weak collection cannot be listed, but only the entries whose keys travel can ever be looked up. */
  private writeWeakEntries(): boolean {
    const { weak, ids } = this.section;
    const stale = weak.filter(({ keysTried }) => keysTried < ids.size);
    for (const entry of stale) {
      const { collection } = entry;
      const keys = [...ids.keys()].slice(entry.keysTried).filter((key) => collection.has(key));
      entry.keysTried = ids.size;
      for (const key of keys) {
        this.current = entry;
        this.out.tag(Tag.weakEntry);
        for (const part of [collection, key, 'get' in collection && collection.get(key)])
          this.value(part, { part: 'entry' });
        this.drain();
      }
    }
    return stale.length > 0;
  }

  /** `super` in a method means the prototype of the object that it was defined on. */
  private writeHomes(): void {
    for (const user of this.section.superUsers) {
      this.current = user;
      const home = this.section.homes.get(user.fn);
      if (home === undefined) this.refuse(undefined, 'is a method that uses `super`. Call it on its object instead.');
      this.out.tag(Tag.home);
      this.value(user.fn, undefined);
      this.value(Object.getPrototypeOf(home), { part: 'super' });
      this.drain();
    }
  }
}

const isUnique = (key: PropertyKey): boolean => typeof key === 'symbol' && nameSymbol(key)[0] === 'unique';

function newSection() {
  return {
    ids: new Map<object, number>(),
    count: 0,
    pending: [] as Pending[],
    modules: new Map<object, number>(),
    homes: new Map<unknown, object>(),
    superUsers: [] as (Trail & { fn: AnyFunction })[],
    weak: [] as (Trail & { collection: WeakMap<object, unknown> | WeakSet<object>; keysTried: number })[],
  };
}
