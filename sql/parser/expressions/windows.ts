// OVER and WINDOW clauses. A window's name is replaced by its definition, which comes later in the text.
import type {
  CallNode,
  FrameBoundNode,
  FrameNode,
  OverNode,
  WindowSpecNode,
} from '../../plan/unresolved/expression.ts';
import type { Cursor } from '../cursor.ts';
import type { Token } from '../lexer.ts';
import { identifier, isName } from '../names.ts';
import { expression, sortOrder } from './expressions.ts';

export interface WindowReference {
  readonly name: Token;
  /** Filled in by the WINDOW clause, before the node leaves the parser. */
  readonly node: { window: WindowSpecNode };
}

function frameBound(cursor: Cursor): FrameBoundNode {
  if (cursor.accept('CURRENT', 'ROW')) return { kind: 'currentRow' };
  if (cursor.accept('UNBOUNDED', 'PRECEDING')) return { kind: 'unboundedPreceding' };
  if (cursor.accept('UNBOUNDED', 'FOLLOWING')) return { kind: 'unboundedFollowing' };
  const offset = expression(cursor);
  return { kind: cursor.expectOneOf('PRECEDING', 'FOLLOWING') === 'PRECEDING' ? 'preceding' : 'following', offset };
}

function frame(cursor: Cursor): FrameNode | undefined {
  const keyword = cursor.acceptOneOf('ROWS', 'RANGE');
  if (keyword === undefined) return undefined;
  const unit = keyword === 'ROWS' ? 'rows' : 'range';
  if (!cursor.accept('BETWEEN')) return { unit, start: frameBound(cursor), end: { kind: 'currentRow' } };
  const start = frameBound(cursor);
  cursor.expect('AND');
  return { unit, start, end: frameBound(cursor) };
}

/** A definition, or the token that names one. */
function windowSpec(cursor: Cursor): WindowSpecNode | Token {
  if (isName(cursor.peek())) return cursor.next();
  return cursor.bracketed(() => {
    if (isName(cursor.peek()) && cursor.peek(1).key === ')') return cursor.next();
    const partitioned = ['PARTITION', 'DISTRIBUTE', 'CLUSTER'].some((keyword) => cursor.accept(keyword, 'BY'));
    const partitionBy = partitioned ? cursor.list(expression) : [];
    const orderBy = cursor.accept('ORDER', 'BY') || cursor.accept('SORT', 'BY') ? cursor.list(sortOrder) : [];
    return { partitionBy, orderBy, frame: frame(cursor) };
  });
}

export function overClause(cursor: Cursor, call: CallNode): OverNode {
  cursor.expect('OVER');
  const spec = windowSpec(cursor);
  const window = 'kind' in spec ? { partitionBy: [], orderBy: [] } : spec;
  const node = { kind: 'over' as const, call, window, position: call.position };
  if ('kind' in spec) cursor.windowReferences.push({ name: spec, node });
  return node;
}

const undefinedWindow = (cursor: Cursor, name: Token): Error =>
  cursor.error('MISSING_WINDOW_SPECIFICATION', `No WINDOW clause defines \`${name.text}\`.`, name);

type WindowDefinitions = ReadonlyMap<string, WindowSpecNode | Token>;

/** Reads a WINDOW clause, if one is next. */
export function windowClause(cursor: Cursor): WindowDefinitions | undefined {
  if (cursor.key !== 'WINDOW' || cursor.peek(2).key !== 'AS') return undefined;
  cursor.next();
  const definitions = new Map<string, WindowSpecNode | Token>();
  cursor.list(() => {
    const token = cursor.peek();
    const name = identifier(cursor).toLowerCase();
    if (definitions.has(name)) {
      throw cursor.error(
        'INVALID_SQL_SYNTAX.REPETITIVE_WINDOW_DEFINITION',
        `The window \`${name}\` is defined twice.`,
        token,
      );
    }
    cursor.expect('AS');
    definitions.set(name, windowSpec(cursor));
  });
  return definitions;
}

/** Fills in those references, from the ordinal `since` on, that `definitions` has. The rest wait for an outer query. */
export function bindWindows(cursor: Cursor, definitions: WindowDefinitions | undefined, since: number): void {
  if (definitions === undefined) return;
  for (const reference of cursor.windowReferences.splice(since)) {
    const spec = definitions.get(reference.name.text.toLowerCase());
    if (spec === undefined) cursor.windowReferences.push(reference);
    else if ('kind' in spec) {
      const named = definitions.get(spec.text.toLowerCase());
      if (named === undefined || 'kind' in named) throw undefinedWindow(cursor, spec);
      reference.node.window = named;
    } else reference.node.window = spec;
  }
}

export function checkWindowsDefined(cursor: Cursor): void {
  const [reference] = cursor.windowReferences;
  if (reference !== undefined) throw undefinedWindow(cursor, reference.name);
}
