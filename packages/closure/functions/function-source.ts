// Reads a function's source: which outer variables it uses, and how to rewrite it so that it compiles on its own.
import type { AnyNode, ClassExpression, FunctionExpression, Identifier, Program } from 'acorn';
import type { FunctionCode } from '../graph/format.ts';
import { requireNow } from '../references.ts';
import { cutToSkeleton } from './class-skeleton.ts';
import { IMPORT, IMPORT_META, MARK, METHOD, PRIVATE_PREFIX, THIS } from './reserved-names.ts';
import { applyEdits, constantText, type Edit, overwrite, parentsOf, parse } from './syntax.ts';

export interface OuterVariable {
  readonly name: string;
  assigned: boolean;
  /** The properties that are named on it, if it is used for nothing else. */
  members: Set<string> | undefined;
  /** The constant strings that it is called with, in case it is `require`. */
  readonly calledWith: string[];
  /** Edits that turn each use into a use of a shared cell. */
  readonly cellEdits: Edit[];
}

export interface FunctionSource {
  readonly form: FunctionCode['form'];
  readonly parsesAsStrict: boolean;
  readonly variables: readonly OuterVariable[];
  readonly usesOuterThis: boolean;
  readonly usesSuper: boolean;
  /** The constant specifiers of its `import()` calls. */
  readonly imports: readonly string[];
  /** The private members that a class declares. */
  readonly privateNames: readonly string[];
  /** The source before the place that V8 reports as the function's location. */
  readonly head: string;
  /** Why it cannot travel: the rest of a sentence whose subject is the function. */
  readonly obstacle?: string;
  rewrite(cells: readonly OuterVariable[]): string;
}

type Parents = ReadonlyMap<AnyNode, AnyNode>;

/** A function's source is an expression, a method of an object literal, or a method of a class. */
const FRAMES = [
  ['(', ')'],
  ['({', '})'],
  ['(class{', '})'],
] as const;

function parseFunction(text: string) {
  for (const sourceType of ['module', 'script'] as const) {
    for (const [open, close] of FRAMES) {
      const source = open + text + close;
      const program = parse(source, sourceType);
      if (program !== undefined) return { program, source, open, close, strict: sourceType === 'module' };
    }
  }
  return undefined;
}

/** Takes a method's function out of its frame, so that a computed name is not taken for a use of a variable. */
function unwrap(program: Program, isMethod: boolean): AnyNode {
  const statement = program.body[0] as AnyNode & { expression: AnyNode };
  const frame = statement.expression;
  if (!isMethod) return frame;
  const [member] = frame.type === 'ObjectExpression' ? frame.properties : (frame as ClassExpression).body.body;
  statement.expression = (member as { value: AnyNode }).value;
  return statement.expression;
}

/** The node that gives `this` and `super` their meaning at `node`, if there is one. */
function ownerOfThis(node: AnyNode, parents: Parents): AnyNode | undefined {
  for (let child = node, parent = parents.get(node); parent; child = parent, parent = parents.get(parent)) {
    if (parent.type === 'FunctionExpression' || parent.type === 'FunctionDeclaration') return parent;
    if (parent.type === 'StaticBlock' || (parent.type === 'PropertyDefinition' && parent.value === child))
      return parent;
  }
  return undefined;
}

function privateUseEdits(node: AnyNode, source: string): Edit[] {
  if (node.type === 'BinaryExpression' && node.left.type === 'PrivateIdentifier') {
    return [overwrite(source, node.left.start, node.left.end, PRIVATE_PREFIX + node.left.name)];
  }
  if (node.type !== 'MemberExpression' || node.property.type !== 'PrivateIdentifier') return [];
  const { start, end, name } = node.property;
  return [overwrite(source, node.optional ? start : source.lastIndexOf('.', start), end, `[${PRIVATE_PREFIX}${name}]`)];
}

function isShorthand(identifier: Identifier, parents: Parents): boolean {
  let parent = parents.get(identifier);
  if (parent?.type === 'AssignmentPattern' && parent.left === identifier) parent = parents.get(parent);
  return parent?.type === 'Property' && parent.shorthand;
}

function noteUse(variable: OuterVariable, identifier: Identifier, parents: Parents): void {
  const parent = parents.get(identifier);
  const isMember = parent?.type === 'MemberExpression' && !parent.computed && parent.property.type === 'Identifier';
  if (isMember) variable.members?.add((parent.property as Identifier).name);
  else variable.members = undefined;

  const isCallee = parent?.type === 'CallExpression' && parent.callee === identifier;
  const argument = isCallee ? constantText(parent.arguments[0]) : undefined;
  if (argument !== undefined) variable.calledWith.push(argument);

  // A pattern with a default value is listed as two uses of one identifier.
  if (variable.cellEdits.some(({ start }) => start === identifier.start)) return;
  const key = isShorthand(identifier, parents) ? `${identifier.name}:` : '';
  variable.cellEdits.push({ start: identifier.start, end: identifier.end, text: `${key}${identifier.name}.v` });
}

function outerVariables(program: Program, parents: Parents): OuterVariable[] {
  const { analyze } = requireNow<typeof import('eslint-scope')>('eslint-scope');
  const { globalScope } = analyze(program as never, { ecmaVersion: 2022, sourceType: 'script', ignoreEval: true });
  const variables = new Map<string, OuterVariable>();
  for (const reference of globalScope?.through ?? []) {
    const identifier = reference.identifier as unknown as Identifier;
    const { name } = identifier;
    // A revived function may be captured again. What its compiler gave it, the next compiler will give it too.
    if (name.startsWith(MARK) && name !== THIS) continue;
    const variable = variables.get(name) ?? {
      name,
      assigned: false,
      members: new Set(),
      calledWith: [],
      cellEdits: [],
    };
    variables.set(name, variable);
    variable.assigned ||= reference.isWrite();
    noteUse(variable, identifier, parents);
  }
  return [...variables.values()];
}

/** V8 places a function at its parameter list, and a class at its constructor's. */
function locationOffset(node: AnyNode, source: string): number {
  if (node.type === 'FunctionExpression') return source.indexOf('(', node.id?.end ?? node.start);
  if (node.type !== 'ClassExpression') return node.start;
  const found = node.body.body.find((member) => member.type === 'MethodDefinition' && member.kind === 'constructor');
  return found?.type === 'MethodDefinition' ? found.value.start : node.start;
}

function methodHead(method: FunctionExpression, source: string, start: number): Edit {
  return overwrite(
    source,
    start,
    method.start,
    `${method.async ? 'async ' : ''}${method.generator ? '*' : ''}${METHOD}`,
  );
}

function analyzeSource(text: string): FunctionSource | undefined {
  const parsed = parseFunction(text);
  if (parsed === undefined) return undefined;
  const { program, source, open, close } = parsed;
  const isMethod = open !== '(';
  const root = unwrap(program, isMethod);
  const head = source.slice(open.length, locationOffset(root, source));
  const skeleton = root.type === 'ClassExpression' ? cutToSkeleton(root, source) : undefined;
  const edits = isMethod ? [methodHead(root as FunctionExpression, source, open.length)] : [];
  const parents = parentsOf(program);
  const imports: string[] = [];
  let [usesOuterThis, usesSuper, obstacle] = [false, false, skeleton?.obstacle];

  for (const node of parents.keys()) {
    edits.push(...privateUseEdits(node, source));
    if (node.type === 'ThisExpression' && ownerOfThis(node, parents) === undefined) {
      usesOuterThis = true;
      edits.push(overwrite(source, node.start, node.end, THIS));
    } else if (node.type === 'Super') {
      const owner = ownerOfThis(node, parents);
      usesSuper ||= owner === root;
      if (!owner)
        obstacle = 'is an arrow function that uses `super`. Move that use into a method, and call the method.';
    } else if (node.type === 'ImportExpression') {
      edits.push(overwrite(source, node.start, node.start + 'import'.length, IMPORT));
      imports.push(...[constantText(node.source) ?? []].flat());
    } else if (node.type === 'MetaProperty' && node.meta.name === 'import') {
      edits.push(overwrite(source, node.start, node.end, IMPORT_META));
    }
  }
  edits.push(...(skeleton?.edits ?? []));

  return {
    form: isMethod ? 'method' : skeleton ? 'class' : 'expression',
    parsesAsStrict: parsed.strict,
    variables: outerVariables(program, parents),
    usesOuterThis,
    usesSuper,
    imports,
    privateNames: skeleton?.privateNames ?? [],
    head,
    obstacle,
    rewrite: (cells) =>
      applyEdits(source, [...edits, ...cells.flatMap(({ cellEdits }) => cellEdits)]).slice(open.length, -close.length),
  };
}

const CACHE_SIZE = 4096;
const cache = new Map<string, FunctionSource | undefined>();

/** Gives `undefined` for source that does not parse. */
export function functionSource(text: string): FunctionSource | undefined {
  if (!cache.has(text)) {
    if (cache.size === CACHE_SIZE) cache.delete(cache.keys().next().value as string);
    cache.set(text, analyzeSource(text));
  }
  return cache.get(text);
}
