// Writes another dialect's SELECT as Spark SQL.
import { checked, ExpressionWriter } from './expression-writer.ts';
import { cannotCarryOver, type ForeignNode } from './foreign-node.ts';

/** node-sql-parser reads a join word that it does not know as the alias of the table before it. */
const MISREAD_ALIAS =
  /^(anti|semi|natural|asof|cross|lateral|full|outer|straight_join|intersect|except|minus|qualify|window)$/i;

export class QueryWriter extends ExpressionWriter {
  /** A chain of set operations is written as it came, so its last ORDER BY applies to the whole. */
  query(node: ForeignNode): string {
    if (node.has('ast')) return this.query(node.get('ast'));
    const first = this.select(node);
    const text = node.text('parentheses_symbol') || node.text('_parentheses') ? `(${first})` : first;
    const operator = checked(node.word('set_op'), /^((UNION|INTERSECT|EXCEPT|MINUS)( ALL| DISTINCT)?)?$/);
    const chain = operator === '' ? text : `${text} ${operator} ${this.query(node.get('_next'))}`;
    return chain + this.ordering(node, '_orderby') + this.limit(node.get('_limit'));
  }

  private select(node: ForeignNode): string {
    if (node.text('type') !== 'select') throw cannotCarryOver('A statement other than SELECT');
    const clause = (keyword: string, key: string): string =>
      node.has(key) ? ` ${keyword} ${this.expression(node.get(key))}` : '';
    const quantifier = node.get('distinct');
    const distinct = checked(quantifier.isText ? quantifier.text() : quantifier.text('type'), /^(DISTINCT)?$/i);
    if (node.has('top') && node.has('set_op')) throw cannotCarryOver('TOP in a set operation');
    return [
      this.commonTables(node.list('with')),
      `SELECT ${distinct} ${node
        .list('columns')
        .map((column) => this.selectItem(column))
        .join(', ')}`,
      node
        .list('from')
        .map((source, at) => this.joinedSource(source, at === 0))
        .join(''),
      clause('WHERE', 'where'),
      this.groupBy(node.get('groupby')),
      clause('HAVING', 'having'),
      this.namedWindows(node.get('window')),
      clause('QUALIFY', 'qualify'),
      this.ordering(node, 'orderby'),
      this.limit(node.get('limit')),
      node.has('top') ? ` LIMIT ${checked(node.get('top').text('value'), /^\d+$/)}` : '',
    ].join('');
  }

  private commonTables(tables: readonly ForeignNode[]): string {
    if (tables.length === 0) return '';
    const recursive = tables.filter((table) => table.text('recursive')).length > 0 ? 'RECURSIVE ' : '';
    const definitions = tables.map((table) => {
      const columns = table.list('columns');
      return `${this.name(table.get('name'))}${columns.length > 0 ? `(${this.expressions(columns)})` : ''} AS (${this.query(table.get('stmt'))})`;
    });
    return `WITH ${recursive}${definitions.join(', ')} `;
  }

  private alias(node: ForeignNode): string {
    return node.has('as') ? ` AS ${this.name(node.get('as'))}` : '';
  }

  private selectItem(item: ForeignNode): string {
    const type = checked(item.text('type'), /^(expr|except)?$/);
    const expr = item.get('expr');
    if (this.spellings.aliasesByEquals && expr.has('operator') && expr.text('operator') === '=')
      throw cannotCarryOver('`alias = value` in a select list');
    if (type !== 'except') return this.expression(expr) + this.alias(item);
    item.skip('parentheses');
    return `${this.expression(expr)} EXCEPT (${this.expressions(item.list('expr_list').map((excluded) => excluded.get('expr')))})`;
  }

  private joinedSource(source: ForeignNode, isFirst: boolean): string {
    const join = checked(source.word('join'), /^((INNER |CROSS |(LEFT|RIGHT|FULL) (OUTER )?)?JOIN)?$/);
    if (source.has('as') && MISREAD_ALIAS.test(this.nameText(source.get('as')))) {
      throw cannotCarryOver(`${this.nameText(source.get('as')).toUpperCase()} after a table`);
    }
    source.skip('surround');
    const parts = ['db', 'schema', 'table'].filter((key) => source.has(key)).map((key) => this.name(source.get(key)));
    const table = source.has('expr') ? this.expression(source.get('expr')) : parts.join('.');
    const using = source.list('using').map((column) => this.name(column));
    const condition = source.has('on')
      ? ` ON ${this.expression(source.get('on'))}`
      : using.length > 0
        ? ` USING (${using.join(', ')})`
        : '';
    return ` ${isFirst ? 'FROM' : join || ','} ${table}${this.alias(source)}${condition}`;
  }

  private groupBy(node: ForeignNode): string {
    if (node.isBlank) return '';
    const modifiers = node
      .list('modifiers')
      .filter((modifier) => !modifier.isBlank)
      .map((modifier) => {
        modifier.skip('type');
        return ` ${checked(modifier.word('value'), /^WITH ROLLUP$/)}`;
      });
    return ` GROUP BY ${this.expressions(node.list('columns'))}${modifiers.join('')}`;
  }

  private namedWindows(node: ForeignNode): string {
    node.skip('keyword', 'type');
    const windows = node
      .list('expr')
      .map((each) => `${this.name(each.get('name'))} AS ${this.window(each.get('as_window_specification'))}`);
    return windows.length === 0 ? '' : ` WINDOW ${windows.join(', ')}`;
  }

  private limit(node: ForeignNode): string {
    const amount = (key: string): string | undefined => {
      node.get(key).skip('prefix', 'suffix');
      return node.has(key) ? this.expression(node.get(key).get('value')) : undefined;
    };
    const values = node.list('value').map((value) => this.expression(value));
    const separator = node.word('seperator');
    const offsetFirst = separator === ',' || (separator === 'OFFSET' && values.length === 1);
    const [offset = amount('offset'), count = amount('fetch')] = offsetFirst ? values : [values[1], values[0]];
    return (count === undefined ? '' : ` LIMIT ${count}`) + (offset === undefined ? '' : ` OFFSET ${offset}`);
  }
}
