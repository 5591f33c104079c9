// A file's schema as structs, lists and maps over its columns, whichever of the historical layouts it uses.
import { MAX_COLUMNS, MAX_SCHEMA_DEPTH } from '../limits.ts';
import { type Annotation, annotationOf } from './annotation.ts';
import { PHYSICAL_TYPES, type PhysicalType, REPETITIONS, type Repetition } from './codes.ts';
import type { ThriftStruct } from './thrift-reader.ts';

/** Where a value stands among the levels that Parquet stores beside its columns. */
export interface Levels {
  /** The definition level from which the value is not null. */
  readonly definition: number;
  /** How many lists and maps it lies in. */
  readonly repetition: number;
}

/** A column: a leaf of the schema. */
export interface Leaf extends Levels {
  readonly kind: 'leaf';
  /** Among the chunks of a row group. */
  readonly index: number;
  /** The names that lead to it, for messages. */
  readonly path: string;
  readonly physical: PhysicalType;
  /** Of a FIXED_LEN_BYTE_ARRAY. */
  readonly length: number;
  readonly annotation: Annotation;
}

export interface StoredField {
  readonly name: string;
  readonly stored: Stored;
}

/** A list or a map has entries from one definition level above its own. */
export type Stored =
  | Leaf
  | (Levels & { readonly kind: 'struct'; readonly fields: readonly StoredField[] })
  | (Levels & { readonly kind: 'array'; readonly element: Stored })
  | (Levels & { readonly kind: 'map'; readonly key: Stored; readonly value: Stored });

export interface StoredSchema {
  readonly fields: readonly StoredField[];
  readonly leaves: readonly Leaf[];
}

/** An element of the schema as the file has it. Its levels count the element itself. */
interface SchemaNode {
  readonly name: string;
  readonly repeats: Repetition;
  readonly levels: Levels;
  readonly annotation: Annotation;
  readonly children: readonly SchemaNode[];
  readonly leaf?: Leaf;
}

const damaged = (): Error => new Error('its schema is damaged.');

function parseTree(elements: readonly ThriftStruct[], leaves: Leaf[]): SchemaNode[] {
  let next = 1;

  function parseChildren(parent: ThriftStruct, levels: Levels, path: readonly string[]): SchemaNode[] {
    if (path.length > MAX_SCHEMA_DEPTH) throw new Error(`its schema is nested more than ${MAX_SCHEMA_DEPTH} deep.`);
    const children: SchemaNode[] = [];
    for (let left = parent.number(5) ?? 0; left > 0; left--) children.push(parseNode(levels, path));
    return children;
  }

  function parseNode(parent: Levels, parentPath: readonly string[]): SchemaNode {
    const element = elements[next++];
    const name = element?.text(4);
    const repeats = REPETITIONS[element?.number(3) ?? 0];
    if (name === undefined || repeats === undefined) throw damaged();
    const path = [...parentPath, name];
    const levels = {
      definition: parent.definition + Number(repeats !== 'required'),
      repetition: parent.repetition + Number(repeats === 'repeated'),
    };
    const node = { name, repeats, levels, annotation: annotationOf(element) };
    const type = element.number(1);
    if (type === undefined || element.number(5)) return { ...node, children: parseChildren(element, levels, path) };

    const physical = PHYSICAL_TYPES[type];
    const length = physical === 'FIXED_LEN_BYTE_ARRAY' ? element.size(2) : 0;
    if (physical === undefined || (physical === 'FIXED_LEN_BYTE_ARRAY' && length === 0)) throw damaged();
    if (leaves.length === MAX_COLUMNS) throw new Error(`it has more than ${MAX_COLUMNS} columns.`);
    const { annotation } = node;
    const leaf: Leaf = {
      kind: 'leaf',
      index: leaves.length,
      path: path.join('.'),
      physical,
      length,
      annotation,
      ...levels,
    };
    leaves.push(leaf);
    return { ...node, children: [], leaf };
  }

  if (elements.length === 0) throw damaged();
  const roots = parseChildren(elements[0], { definition: 0, repetition: 0 }, []);
  if (next !== elements.length) throw damaged();
  return roots;
}

/** A repeated field outside a LIST or a MAP is a list that is never null. */
function storedAsField(node: SchemaNode): Stored {
  if (node.repeats !== 'repeated') return storedValue(node);
  const { definition, repetition } = node.levels;
  return { kind: 'array', definition: definition - 1, repetition: repetition - 1, element: storedValue(node) };
}

/** A group without columns holds nothing, not even whether it is null. */
const hasColumns = (node: SchemaNode): boolean => node.leaf !== undefined || node.children.some(hasColumns);

const fieldsOf = (nodes: readonly SchemaNode[]): StoredField[] =>
  nodes.filter(hasColumns).map((node) => ({ name: node.name, stored: storedAsField(node) }));

/** In the layouts from before the format settled, the repeated field is itself the element. */
function isOwnElement(repeated: SchemaNode, listName: string): boolean {
  if (repeated.children.length !== 1 || repeated.children[0].repeats === 'repeated') return true;
  return repeated.name === 'array' || repeated.name === `${listName}_tuple`;
}

/** One occurrence of a node, leaving aside that it may repeat. */
function storedValue(node: SchemaNode): Stored {
  const { leaf, levels, annotation, children } = node;
  if (leaf !== undefined) return leaf;
  if (!hasColumns(node)) throw damaged();
  if (annotation.kind !== 'list' && annotation.kind !== 'map') {
    return { kind: 'struct', ...levels, fields: fieldsOf(children) };
  }

  const [entry] = children;
  if (children.length !== 1 || entry.repeats !== 'repeated') {
    throw new Error(`its ${annotation.kind} \`${node.name}\` is not a group of one repeated field.`);
  }
  if (annotation.kind === 'map' && entry.children.length === 2) {
    const [key, value] = entry.children.map(storedAsField);
    return { kind: 'map', ...levels, key, value };
  }
  if (annotation.kind === 'map' && entry.children.length !== 1) throw damaged();
  // A map without values is the list of its keys.
  const isBare = annotation.kind === 'list' && isOwnElement(entry, node.name);
  return { kind: 'array', ...levels, element: isBare ? storedValue(entry) : storedAsField(entry.children[0]) };
}

export function parseSchema(elements: readonly ThriftStruct[]): StoredSchema {
  const leaves: Leaf[] = [];
  return { fields: fieldsOf(parseTree(elements, leaves)), leaves };
}
