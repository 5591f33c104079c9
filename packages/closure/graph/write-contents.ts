// Writes what fills an object's shell: its elements, its properties, and a function's outer variables.
import { types } from 'node:util';
import { isNative } from '../built-ins.ts';
import { prototypeOfClass, type SourceFunction } from '../functions/function-capture.ts';
import { privateSymbol } from '../functions/reserved-names.ts';
import { nameSymbol } from '../identities.ts';
import { type AnyFunction, hasPrivateMembers, privateFields } from '../introspection.ts';
import { type Ancestry, classOf } from './ancestry.ts';
import { Tag } from './format.ts';
import type { GraphWriter, Visit } from './graph-writer.ts';

type Key = string | symbol;

const ENTRY = { part: 'entry' };
const MADE_WITH_A_FUNCTION = new Set<Key>(['length', 'prototype', 'arguments', 'caller']);

const isUniqueSymbol = (key: Key): boolean => typeof key === 'symbol' && nameSymbol(key)[0] === 'unique';

function writeMember(writer: GraphWriter, holder: Visit, key: Key, value: unknown, enumerable: boolean): void {
  // A class defines its methods as not enumerable. An enumerable holder may only have borrowed one.
  const { homes } = writer.section;
  if (typeof value === 'function' && !(enumerable && homes.has(value))) homes.set(value, holder.object);
  writer.value(value, holder, key);
}

function writeAttributes(writer: GraphWriter, tag: number, key: Key, attributes: PropertyDescriptor): void {
  writer.out.tag(tag);
  writer.value(key);
  writer.out.operand(attributes);
}

/** With `readGetters`, accessors travel as the values that they give now. */
function writeProperties(writer: GraphWriter, holder: Visit, keys: readonly Key[], readGetters = false): void {
  const { out } = writer;
  const { object } = holder;
  for (const key of keys) {
    const descriptor = Object.getOwnPropertyDescriptor(object, key) ?? {};
    const { enumerable = true, configurable = true, writable = true } = descriptor;
    if ('get' in descriptor && !readGetters) {
      writeAttributes(writer, Tag.accessor, key, { enumerable, configurable });
      for (const accessor of [descriptor.get, descriptor.set]) writeMember(writer, holder, key, accessor, enumerable);
      continue;
    }
    if (enumerable && typeof key === 'string' && (readGetters || (configurable && writable))) out.field(key);
    else writeAttributes(writer, Tag.property, key, { enumerable, configurable, writable });
    writeMember(writer, holder, key, readGetters ? Reflect.get(object, key) : descriptor.value, enumerable);
  }
  out.tag(readGetters || Object.isExtensible(object) ? Tag.end : Tag.inextensible);
}

function writePrivateFields(writer: GraphWriter, holder: Visit, fields: readonly (readonly [string, unknown])[]): void {
  for (const [name, value] of fields) {
    writeAttributes(writer, Tag.property, privateSymbol(name), { writable: true, configurable: true });
    writer.value(value, holder, `#${name}`);
  }
}

function writeInstance(writer: GraphWriter, visit: Visit, ancestry: Ancestry): void {
  const { object, tag } = visit;
  const shellHasPrototype = ancestry.isDirect && tag !== Tag.error && tag !== Tag.instance;
  writer.value(shellHasPrototype ? undefined : Object.getPrototypeOf(object), visit, { part: 'prototype' });

  // Node's own symbols on an emitter or a URL mean nothing in another thread, which has defaults for them.
  const hasNodeSymbols = ancestry.builtIn === 'EventEmitter' || tag === Tag.constructed;
  const ownKeys = types.isArrayBufferView(object) ? [] : Reflect.ownKeys(object);
  const keys = hasNodeSymbols ? ownKeys.filter((key) => !isUniqueSymbol(key)) : ownKeys;
  const hasUnreachableMembers = ancestry.privateFields === 'unreachable' && hasPrivateMembers(object);
  if (hasUnreachableMembers || (ancestry.fromPackage && keys.some(isUniqueSymbol))) {
    const advice = 'Create it inside the task, or capture its data.';
    writer.refuse(visit, `is an instance of ${ancestry.className}, whose package keeps its state private. ${advice}`);
  }
  if (ancestry.privateFields === 'copied') writePrivateFields(writer, visit, privateFields(object));
  writeProperties(writer, visit, keys, types.isNativeError(object) || types.isModuleNamespaceObject(object));
}

/** All the functions that use one module see one object, which holds only the exports that they name. */
function writeSomeMembers(writer: GraphWriter, module: Visit, members: readonly string[]): void {
  const { modules } = writer.section;
  if (!modules.has(module.object)) modules.set(module.object, modules.size);
  writer.out.tagged(Tag.someMembers, modules.get(module.object));
  const present = members.filter((member) => member in module.object);
  writeProperties(writer, module, present, true);
}

/** A prototype that belongs to its class is written with it. One that was assigned is a value like any other. */
function writePrototype(writer: GraphWriter, visit: Visit): void {
  const prototype = prototypeOfClass(visit.object as AnyFunction);
  const isOwn = prototype !== undefined && classOf(prototype) === visit.object;
  writer.out.operand(isOwn);
  writer.value(isOwn ? Object.getPrototypeOf(prototype) : prototype, visit, 'prototype');
  if (!isOwn) return;
  const keys = Reflect.ownKeys(prototype).filter((key) => key !== 'constructor');
  writeProperties(writer, { from: visit, step: 'prototype', object: prototype }, keys);
}

function writeFunction(writer: GraphWriter, visit: Visit): void {
  const route = writer.functions().route(visit.object as AnyFunction) as SourceFunction;
  const { fn, bindings, source } = route;
  for (const { name, value, members } of bindings) {
    const step = { variable: name, of: route };
    if (members === undefined) {
      writer.out.tag(Tag.wholeValue);
      writer.value(value, visit, step);
    } else writeSomeMembers(writer, { from: visit, step, object: value as object }, members);
  }

  const parent = Object.getPrototypeOf(fn);
  const kind: unknown = parent && Object.getOwnPropertyDescriptor(parent, 'constructor')?.value;
  const isGivenByCompiling = typeof kind === 'function' && isNative(kind);
  writer.value(isGivenByCompiling ? undefined : parent, visit, { part: 'parent' });
  if (source.privateNames.length > 0) writePrivateFields(writer, visit, privateFields(fn));
  const keys = Reflect.ownKeys(fn).filter((key) => !MADE_WITH_A_FUNCTION.has(key));
  writeProperties(writer, visit, keys);
  writePrototype(writer, visit);
}

function writeEntries(writer: GraphWriter, visit: Visit, items: readonly unknown[]): void {
  writer.out.operand(items.length);
  for (const item of items) writer.value(item, visit, ENTRY);
}

export function writeContents(writer: GraphWriter, visit: Visit): void {
  const { tag, object } = visit;
  if (tag === Tag.plainObject) writeProperties(writer, visit, Reflect.ownKeys(object));
  else if (tag === Tag.function) writeFunction(writer, visit);
  else if (tag === Tag.denseArray) {
    const array = object as readonly unknown[];
    writer.out.operand(array.length);
    for (let i = 0; i < array.length; i++) writer.value(array[i], visit, i);
  } else {
    if (tag === Tag.map) writeEntries(writer, visit, [...Map.prototype.entries.call(object)].flat());
    if (tag === Tag.set) writeEntries(writer, visit, [...Set.prototype.values.call(object)]);
    writeInstance(writer, visit, visit.ancestry as Ancestry);
  }
}
