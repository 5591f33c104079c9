// Tells what kind of thing an object is, and writes enough to create it. Each function gives the tag of the contents
// that are still to be written, if there are any.
import { types } from 'node:util';
import { type InstanceRule, nameOf } from '../hooks.ts';
import { identityOf } from '../identities.ts';
import { type AnyFunction, internalSlots } from '../introspection.ts';
import type { Reference } from '../references.ts';
import { type Ancestry, classOf } from './ancestry.ts';
import { type Recipe, recipeByBrand, recipeByClass } from './constructed.ts';
import { Tag } from './format.ts';
import type { GraphWriter, Visit } from './graph-writer.ts';

/** Built-in classes that keep all their state in ordinary properties. */
const TRANSPARENT = /^(Object|EventEmitter|\w*Error)$/;

function open(writer: GraphWriter, tag: number): number {
  writer.out.tag(tag);
  return tag;
}

/** A shell made from other values, which need to exist but not to be filled. */
function composite(writer: GraphWriter, visit: Visit, tag: number, parts: Record<string, unknown>): undefined {
  writer.out.tag(tag);
  for (const [part, value] of Object.entries(parts)) writer.value(value, visit, { part });
}

function referenceShell({ out }: GraphWriter, reference: Reference): undefined {
  out.tag(Tag.reference);
  out.reference(reference);
}

function functionShell(writer: GraphWriter, visit: Visit): number | undefined {
  const route = writer.functions().route(visit.object as AnyFunction);
  switch (route.kind) {
    case 'reference':
      return referenceShell(writer, route.reference);
    case 'refused':
      return writer.refuse(visit, route.reason);
    case 'promisified':
      return composite(writer, visit, Tag.promisified, { original: route.original });
    case 'require':
      return composite(writer, visit, Tag.require, { file: route.file });
    case 'bound': {
      const { target, receiver, leading } = route;
      const numbered = Object.fromEntries(leading.map((value, index) => [`argument ${index + 1}`, value]));
      return composite(writer, visit, Tag.boundFunction, {
        target,
        this: receiver,
        count: leading.length,
        ...numbered,
      });
    }
    case 'source':
      writer.out.tagged(Tag.function, writer.functions().add(route));
      if (route.source.usesSuper) writer.section.superUsers.push(visit);
      return Tag.function;
  }
}

function ruledShell(writer: GraphWriter, visit: Visit, rule: InstanceRule, { className }: Ancestry): undefined {
  const { out, beingPacked } = writer;
  if (rule.kind === 'refuse') return writer.refuse(visit, `is an instance of ${className}. ${rule.advice}`);
  if (beingPacked.has(visit.object)) writer.refuse(visit, `is an instance of ${className} that refers to itself.`);
  out.tag(Tag.packed);
  out.reference({ root: 'packing', id: rule.name, path: [] });
  beingPacked.add(visit.object);
  writer.writeSection(rule.packing.pack(visit.object, writer.context), visit);
  beingPacked.delete(visit.object);
}

function bufferShell({ out }: GraphWriter, buffer: ArrayBufferLike): undefined {
  if (types.isSharedArrayBuffer(buffer)) out.sharedBuffer(buffer);
  else out.tagged(Tag.buffer, buffer);
}

function weakShell({ out, section }: GraphWriter, visit: Visit): undefined {
  out.tagged(Tag.weakCollection, [types.isWeakMap(visit.object), identityOf(visit.object)]);
  section.weakCollections.set(visit, 0);
}

function hasOwnState(object: object): boolean {
  if (types.isArrayBufferView(object)) return false;
  if (types.isDate(object)) return Reflect.ownKeys(object).length > 0;
  return Object.keys(object).length > 0 || (types.isRegExp(object) && object.lastIndex !== 0);
}

function constructedShell(writer: GraphWriter, recipe: Recipe, isComplete: boolean): number | undefined {
  const [type, ...parameters] = recipe;
  writer.out.tagged(Tag.constructed, type);
  writer.out.operand(parameters.length);
  for (const parameter of parameters) {
    // Options are written whole, because the constructor needs them filled.
    if (typeof parameter === 'object' && !types.isAnyArrayBuffer(parameter))
      writer.out.tagged(Tag.primitive, parameter);
    else writer.value(parameter);
  }
  writer.out.operand(isComplete);
  return isComplete ? undefined : Tag.constructed;
}

function isDense(array: readonly unknown[]): boolean {
  for (let i = 0; i < array.length; i++) if (array[i] === undefined && !(i in array)) return false;
  return Object.values(array).length === array.length && Object.isExtensible(array);
}

function dataShell(writer: GraphWriter, visit: Visit): number | undefined {
  const { object } = visit;
  const ancestry = writer.ancestry(object);
  const { rule, builtIn, isDirect, className } = ancestry;
  visit.ancestry = ancestry;

  if (rule !== undefined) return ruledShell(writer, visit, rule, ancestry);
  if (Array.isArray(object)) return open(writer, isDirect && isDense(object) ? Tag.denseArray : Tag.array);
  if (isDirect && builtIn === 'Object') {
    return open(
      writer,
      Object.hasOwn(object, 'callee') && types.isArgumentsObject(object) ? Tag.denseArray : Tag.plainObject,
    );
  }
  if (types.isMap(object)) return open(writer, Tag.map);
  if (types.isSet(object)) return open(writer, Tag.set);
  if (types.isNativeError(object)) return open(writer, Tag.error);
  if (types.isAnyArrayBuffer(object)) return bufferShell(writer, object);
  if (types.isWeakMap(object) || types.isWeakSet(object)) return weakShell(writer, visit);

  const recipe = recipeByBrand(object) ?? recipeByClass(builtIn, object);
  if (recipe !== undefined) return constructedShell(writer, recipe, isDirect && !hasOwnState(object));
  if (/ Iterator]$|Generator]$/.test(Object.prototype.toString.call(object))) {
    return writer.refuse(visit, 'is an iterator, which cannot be copied. Collect it into an array.');
  }
  if (TRANSPARENT.test(builtIn)) return open(writer, Tag.instance);
  const advice = 'Create it inside the task, for example in mapPartitions.';
  return writer.refuse(visit, `is an instance of ${className}, which exists only in this process. ${advice}`);
}

export function writeShell(writer: GraphWriter, visit: Visit): number | undefined {
  const { object } = visit;
  const name = nameOf(object);
  if (name !== undefined) return referenceShell(writer, { root: 'name', id: name, path: [] });
  if (object === process.env) return open(writer, Tag.plainObject);
  if (types.isProxy(object)) {
    const [target, handler] = internalSlots(object, '[[Target]]', '[[Handler]]');
    if (target === null) return writer.refuse(visit, 'is a revoked proxy.');
    return composite(writer, visit, Tag.proxy, { target, handler });
  }
  if (typeof object === 'function') return functionShell(writer, visit);

  const reference = writer.functionsSoFar?.referenceTo(object);
  if (reference !== undefined) return referenceShell(writer, reference);
  const type = Object.hasOwn(object, 'constructor') ? classOf(object) : undefined;
  if (type === undefined) return dataShell(writer, visit);
  if (nameOf(type) === undefined) writer.functions().noteInstanceOf(type);
  return composite(writer, visit, Tag.prototypeOf, { class: type });
}
