// Writes another dialect's expressions as Spark SQL.
//
// Operators are written in the order that they came in, with only the user's own brackets. Spark's parser then groups
// them, which undoes the mistakes that node-sql-parser makes in precedence.
import { keywords } from '../cursor.ts';
import { cannotCarryOver, type ForeignNode } from './foreign-node.ts';
import type { Spellings } from './spellings.ts';

/** Those that mean the same and bind alike everywhere. Bitwise ones do not. */
const OPERATORS = new Set([
  ...keywords('AND OR = == <> != < <= > >= <=> + - * / % DIV || IS IN LIKE ILIKE RLIKE REGEXP BETWEEN'),
  ...['IS NOT', 'NOT IN', 'NOT LIKE', 'NOT ILIKE', 'NOT RLIKE', 'NOT REGEXP', 'NOT BETWEEN'],
]);
const RENAMED_OPERATORS = new Map(Object.entries({ '~': 'RLIKE', '!~': 'NOT RLIKE', MOD: '%' }));
const NILADIC = keywords('CURRENT_DATE CURRENT_TIME CURRENT_TIMESTAMP CURRENT_USER');
const FRAME_EDGE = /^((\d+|UNBOUNDED) (PRECEDING|FOLLOWING)|CURRENT ROW)$/;

export function checked(text: string, pattern: RegExp): string {
  if (!pattern.test(text)) throw cannotCarryOver(`'${text}'`);
  return text;
}

export abstract class ExpressionWriter {
  private positionalMarkers = 0;

  constructor(protected readonly spellings: Spellings) {}

  abstract query(node: ForeignNode): string;

  /** The tree holds a name as text, or as text in one or two wrappers. */
  protected nameText(node: ForeignNode): string {
    if (node.isText) return node.text();
    node.skip('type');
    return node.has('expr') ? this.nameText(node.get('expr')) : node.text('value');
  }

  protected name(node: ForeignNode): string {
    return `\`${checked(this.nameText(node), /^[^`"\]]+$/)}\``;
  }

  protected expressions(nodes: readonly ForeignNode[]): string {
    return nodes.map((node) => this.expression(node)).join(', ');
  }

  protected expression(node: ForeignNode): string {
    if (node.has('ast')) {
      node.skip('parentheses');
      return `(${this.query(node.get('ast'))})`;
    }
    const text = this.unbracketed(node, node.text('type') || (node.has('expr') ? 'expr' : ''));
    const clause = node.get('escape');
    clause.skip('type');
    const whole = clause.isBlank ? text : `${text} ESCAPE ${this.expression(clause.get('value'))}`;
    return node.text('parentheses') ? `(${whole})` : whole;
  }

  protected ordering(node: ForeignNode, key: string): string {
    const keys = node.list(key).map((item) => {
      const direction = checked(`${item.word('type')} ${item.word('nulls')}`, /^(ASC|DESC)? (NULLS (FIRST|LAST))?$/);
      return `${this.expression(item.get('expr'))} ${direction}`.trim();
    });
    return keys.length === 0 ? '' : ` ORDER BY ${keys.join(', ')}`;
  }

  protected window(node: ForeignNode): string {
    if (node.isText) return this.name(node);
    node.skip('parentheses');
    const spec = node.get('window_specification');
    const keys = spec.list('partitionby');
    const partition = keys.length === 0 ? '' : `PARTITION BY ${this.expressions(keys)}`;
    return `(${partition}${this.ordering(spec, 'orderby')}${this.frame(spec.get('window_frame_clause'))})`;
  }

  private frame(node: ForeignNode): string {
    if (node.isBlank) return '';
    const edge = (bound: ForeignNode): string => {
      bound.skip('type');
      return checked(bound.word('value'), FRAME_EDGE);
    };
    if (node.has('expr')) return ` ${checked(node.word('type'), /^(ROWS|RANGE)$/)} ${edge(node.get('expr'))}`;
    const [unit, bounds] = [node.get('left'), node.get('right')];
    for (const part of [node, unit, bounds]) part.skip('type', 'operator');
    return ` ${checked(unit.word('value'), /^(ROWS|RANGE)$/)} BETWEEN ${bounds.list('value').map(edge).join(' AND ')}`;
  }

  private unbracketed(node: ForeignNode, type: string): string {
    switch (type) {
      case 'expr':
        return this.expression(node.get('expr'));
      case 'column_ref':
        return this.column(node);
      case 'number':
      case 'bigint':
        return checked(node.text('value'), /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i);
      case 'bool':
      case 'null':
      case 'star':
        return checked(node.word('value') || (type === 'bool' ? 'FALSE' : 'NULL'), /^(TRUE|FALSE|NULL|\*)$/);
      case 'double_quote_string':
        return this.spellings.doubleQuotedStrings ? this.string(node.text('value'), '"') : this.name(node.get('value'));
      case 'string':
      case 'single_quote_string':
      case 'var_string':
      case 'natural_string':
        return this.string(node.text('value'), "'");
      case 'date':
      case 'time':
      case 'timestamp':
        return `${type} ${this.string(node.text('value'), "'")}`;
      case 'param':
      case 'var':
      case 'origin':
        return this.parameter(node, type);
      case 'unary_expr':
        return `${checked(node.word('operator'), /^(NOT|NOT EXISTS|EXISTS|-|\+)$/)} ${this.expression(node.get('expr'))}`;
      case 'binary_expr':
        return this.binary(node);
      case 'expr_list':
        node.skip('parentheses');
        return this.bracketedList(node.list('value'));
      case 'case':
        return this.caseExpression(node);
      case 'cast':
        return this.cast(node);
      case 'extract':
        return `extract(${checked(node.get('args').word('field'), /^\w+$/)} FROM ${this.expression(node.get('args').get('source'))})`;
      case 'interval':
        return `INTERVAL ${this.expression(node.get('expr'))} ${checked(node.word('unit'), /^[A-Z]*$/)}`;
      case 'function':
      case 'aggr_func':
      case 'window_func':
        return this.call(node);
      default:
        throw cannotCarryOver(`The expression ${node.summary()}`);
    }
  }

  /** The tree keeps a string as it was written, escapes included. */
  private string(raw: string, quote: string): string {
    if (this.spellings.backslashEscapes) {
      const requoted = raw.replace(/\\[\s\S]|''|""|'/g, (match) =>
        match === "'" ? "\\'" : match === quote + quote ? `\\${quote}` : match === "''" ? "\\'\\'" : match,
      );
      if (/\\[^\\'"nrt%_]/.test(requoted.replaceAll('\\\\', '')))
        throw cannotCarryOver(`An escape in the string '${raw}'`);
      return `'${requoted}'`;
    }
    // The parser takes \' as an escape even where it is not one, and so has misread the string's end.
    if (/(^|[^'])('')*'($|[^'])/.test(raw) || raw.includes("\\'"))
      throw cannotCarryOver('A string that has a backslash before a quote');
    return `'${raw.replaceAll('\\', '\\\\')}'`;
  }

  /** Markers by position become `:_1`, `:_2` and so on, since clauses may be written in another order. */
  private parameter(node: ForeignNode, type: string): string {
    const prefix = node.text('prefix');
    const name = node.text(type === 'var' ? 'name' : 'value');
    if (name === '?') return `:_${++this.positionalMarkers}`;
    if (type === 'origin') throw cannotCarryOver(`'${name}'`);
    return prefix === '$'
      ? `:_${checked(name, /^\d+$/)}`
      : `:${checked(prefix === '@@' ? prefix + name : name, /^[a-z_]\w*$/i)}`;
  }

  protected column(node: ForeignNode): string {
    const qualifiers = ['db', 'schema', 'table'].filter((key) => node.has(key)).map((key) => this.name(node.get(key)));
    for (const notation of node.list('notations')) checked(notation.text(), /^\.$/);
    const column = node.get('column');
    const last = column.isText && column.text() === '*' ? '*' : this.name(column);
    return [...qualifiers, last, ...node.list('subFields').map((field) => this.name(field))].join('.');
  }

  /** A subquery brings its own brackets. */
  private bracketedList(items: readonly ForeignNode[]): string {
    return items.length === 1 && items[0].has('ast') ? this.expression(items[0]) : `(${this.expressions(items)})`;
  }

  private binary(node: ForeignNode): string {
    const written = node.word('operator');
    const operator = RENAMED_OPERATORS.get(written) ?? written;
    if (!OPERATORS.has(operator) || this.spellings.falseFriends.has(operator))
      throw cannotCarryOver(`The operator ${written}`);
    const left = this.expression(node.get('left'));
    const right = node.get('right');
    if (!operator.endsWith('BETWEEN')) return `${left} ${operator} ${this.expression(right)}`;
    right.skip('type');
    return `${left} ${operator} ${right
      .list('value')
      .map((bound) => this.expression(bound))
      .join(' AND ')}`;
  }

  private caseExpression(node: ForeignNode): string {
    const subject = node.has('expr') ? ` ${this.expression(node.get('expr'))}` : '';
    const branches = node.list('args').map((branch) => {
      const test = branch.text('type') === 'else' ? 'ELSE' : `WHEN ${this.expression(branch.get('cond'))} THEN`;
      return `${test} ${this.expression(branch.get('result'))}`;
    });
    return `CASE${subject} ${branches.join(' ')} END`;
  }

  private type(target: ForeignNode): string {
    const written = checked(target.word('dataType'), /^[\w ]+(\(\d+, ?\d+\))?$/);
    const name = this.spellings.types.get(written) ?? written;
    const sizes = [target.word('length'), target.text('scale')].filter((size) => size !== '' && size !== 'MAX');
    target.skip('parentheses');
    // Spark's DECIMAL without sizes has no fraction, where other dialects keep one.
    if (sizes.length === 0 && /^(DECIMAL|NUMERIC)$/.test(written))
      throw cannotCarryOver(`${written} without a precision and a scale`);
    if (sizes.length > 0 && !/^(DECIMAL|NUMERIC)$/.test(name))
      throw cannotCarryOver(`A cast to ${written} with a length`);
    return sizes.length === 0 ? name : `${name}(${checked(sizes.join(','), /^[\d,]+$/)})`;
  }

  private cast(node: ForeignNode): string {
    const keyword = checked(node.word('keyword'), /^(SAFE_|TRY_)?CAST$/) === 'CAST' ? 'CAST' : 'TRY_CAST';
    const isPostfix = node.text('symbol') === '::';
    const operand = this.expression(node.get('expr'));
    const types = node.list('target').map((target) => this.type(target));
    return isPostfix ? [operand, ...types].join('::') : `${keyword}(${operand} AS ${types.join('::')})`;
  }

  private call(node: ForeignNode): string {
    const named = node.get('name');
    const parts = named.isText ? [named] : [...named.list('schema'), ...named.list('name')];
    const written = checked(parts.map((part) => this.nameText(part)).join('.'), /^\w+$/).toLowerCase();
    if (this.spellings.falseFriends.has(written))
      throw cannotCarryOver(`The function ${written}, which differs from Spark's of that name,`);
    if (NILADIC.has(written.toUpperCase())) return `${written}()`;

    const args = node.get('args');
    args.skip('type', 'parentheses');
    const items = args.has('expr') ? [args.get('expr')] : args.list('value');
    if (written === 'exists' || written === 'not') return `${written} ${this.bracketedList(items)}`;
    let text = `${this.spellings.functions.get(written) ?? written}(${checked(args.word('distinct'), /^(DISTINCT)?$/)} ${this.expressions(items)})`;

    const [filter, over] = [node.get('filter'), node.get('over')];
    filter.skip('keyword', 'parentheses');
    over.skip('type');
    if (!filter.isBlank) text += ` FILTER (WHERE ${this.expression(filter.get('where'))})`;
    return over.isBlank ? text : `${text} OVER ${this.window(over.get('as_window_specification'))}`;
  }
}
