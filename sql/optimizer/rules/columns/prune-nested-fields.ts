// Narrows the structs in a scan's columns, also those in arrays, to the fields that are read.
//
// A value is followed through `getfield`, renaming, unnesting and the functions that declare what they do with an
// array's items. Any other use reads all of it. So whatever gets a narrower type only hands it on, or asks for fields
// that are still there.
import { containsType, type DataType } from '../../../columnar/data-type.ts';
import { definitionOf } from '../../../functions/built-ins.ts';
import { scalarTraits } from '../../../functions/traits/expression-traits.ts';
import type { Attribute, Call, Expr, Lambda, NamedExpr } from '../../../plan/expression.ts';
import type { Generate, LogicalPlan } from '../../../plan/logical-plan.ts';
import { mapDefinitions } from '../../../plan/walk/copy-plan.ts';
import { inputsOf, someNode, transformUp } from '../../../plan/walk/traverse.ts';
import { mapExprChildren } from '../../../plan/walk/walk-expression.ts';
import { mapPlanExprs, outputOf } from '../../../plan/walk/walk-plan.ts';
import type { Rule } from '../../rule.ts';
import { NESTED_SCHEMA_PRUNING } from '../../settings.ts';

/** What is read of a value: all of it, or some of its fields. An array shares one with its items. */
class Reads {
  private isWhole = false;
  private readonly fields = new Map<number, Reads>();

  readAll(): void {
    this.isWhole = true;
    for (const field of this.fields.values()) field.readAll();
  }

  field(ordinal: number): Reads {
    const field = this.fields.get(ordinal) ?? new Reads();
    this.fields.set(ordinal, field);
    field.isWhole ||= this.isWhole;
    return field;
  }

  narrowOrdinal(ordinal: number): number {
    return this.isWhole ? ordinal : this.keptOrdinals().indexOf(ordinal);
  }

  /** Gives `type` itself if nothing is dropped. */
  narrow(type: DataType): DataType {
    if (this.isWhole) return type;
    if (type.kind === 'array') {
      const element = this.narrow(type.element);
      return element === type.element ? type : { ...type, element };
    }
    if (type.kind !== 'struct' || type.fields.length === 0) return type;
    const fields = this.keptOrdinals().map((ordinal) => {
      const field = type.fields[ordinal];
      const narrowed = (this.fields.get(ordinal) ?? new Reads()).narrow(field.type);
      return narrowed === field.type ? field : { ...field, type: narrowed };
    });
    return type.fields.every((field, at) => field === fields[at]) ? type : { ...type, fields };
  }

  /** One field stays even if none is read, since a file tells by its fields where a struct is. */
  private keptOrdinals(): number[] {
    return this.fields.size === 0 ? [0] : [...this.fields.keys()].sort((a, b) => a - b);
  }
}

/** An expression as narrowed, and what is read of its value if that is part of a scan's column. */
interface Followed {
  readonly expr: Expr;
  readonly reads?: Reads;
}

const hasStructs = ({ type }: Attribute): boolean => containsType(type, ({ kind }) => kind === 'struct');

const prunableColumns = (node: LogicalPlan): Attribute[] =>
  node.kind === 'scan' && node.relation.prunesNestedFields ? node.output.filter(hasStructs) : [];

/** Notes what a plan reads, and narrows it by all that has been noted. So only a second walk's result is right. */
class Narrower {
  private readonly followed = new Map<number, Reads | undefined>();

  walk(root: LogicalPlan): LogicalPlan {
    const narrowed = transformUp(root, (node) => this.narrowNode(node));
    for (const column of outputOf(root)) this.read(column);
    return narrowed;
  }

  narrowAttribute(attribute: Attribute): Attribute {
    const type = this.followed.get(attribute.id)?.narrow(attribute.type) ?? attribute.type;
    return type === attribute.type ? attribute : { ...attribute, type };
  }

  private narrowNode(node: LogicalPlan): LogicalPlan {
    switch (node.kind) {
      case 'scan':
        for (const { id } of prunableColumns(node)) this.followed.set(id, this.followed.get(id) ?? new Reads());
        return mapDefinitions(node, (column) => this.narrowAttribute(column));
      case 'project':
      case 'extend':
        return { ...node, columns: node.columns.map((column) => this.narrowColumn(column)) };
      case 'generate':
        return this.narrowGenerate(node);
      case 'union':
      case 'setOperation':
      case 'recursion':
        for (const { id } of inputsOf(node).flatMap(outputOf)) this.followed.get(id)?.readAll();
        return node;
      default:
        return mapPlanExprs(node, (expr) => this.read(expr));
    }
  }

  private narrowColumn(column: NamedExpr): NamedExpr {
    const { expr, reads } = this.follow(column.expr);
    if (reads !== undefined) this.followed.set(column.attribute.id, reads);
    return { attribute: this.narrowAttribute(column.attribute), expr };
  }

  private narrowGenerate(node: Generate): Generate {
    const { generator } = node;
    const definition = definitionOf(generator.fn);
    const givesItems = definition?.kind === 'generator' && definition.unnests && !definition.unnests.spread;
    if (!givesItems || generator.args[0].type.kind !== 'array')
      return { ...node, generator: this.read(generator) as Call };

    const { expr, reads } = this.follow(generator.args[0]);
    const item = node.generated.length - 1;
    this.followed.set(node.generated[item].id, reads);
    const generated = node.generated.map((column) => this.narrowAttribute(column));
    const rows = generator.type as DataType & { kind: 'array'; element: { kind: 'struct' } };
    const fields = rows.element.fields.map((field, at) =>
      at === item ? { ...field, type: generated[item].type } : field,
    );
    const type = { ...rows, element: { ...rows.element, fields } };
    return { ...node, generator: { ...generator, args: [expr], type }, generated };
  }

  /** For an expression whose whole value is used. */
  private read(whole: Expr): Expr {
    const { expr, reads } = this.follow(whole);
    reads?.readAll();
    return expr;
  }

  private follow(expr: Expr): Followed {
    if (expr.kind === 'attribute') return { expr: this.narrowAttribute(expr), reads: this.followed.get(expr.id) };
    if (expr.kind === 'call') {
      if (expr.fn === 'getfield') return this.followField(expr);
      if (expr.fn === 'isnull' || expr.fn === 'isnotnull')
        return { expr: mapExprChildren(expr, (arg) => this.follow(arg).expr) };
      if (scalarTraits(expr).items && expr.args[0].type.kind === 'array') return this.followItems(expr);
    }
    return { expr: mapExprChildren(expr, (child) => this.read(child)) };
  }

  private followField(call: Call): Followed {
    const struct = this.follow(call.args[0]);
    if (struct.reads === undefined) return { expr: mapExprChildren(call, () => struct.expr) };
    const ordinal = call.options?.ordinal as number;
    const reads = struct.reads.field(ordinal);
    const options = { ordinal: struct.reads.narrowOrdinal(ordinal) };
    return { expr: { ...call, args: [struct.expr], type: reads.narrow(call.type), options }, reads };
  }

  private followItems(call: Call): Followed {
    const [array, ...rest] = call.args;
    const { expr, reads } = this.follow(array);
    const args = [expr, ...rest.map((arg) => (arg.kind === 'lambda' ? this.narrowLambda(arg, reads) : this.read(arg)))];
    if (scalarTraits(call).items === 'dropped') return { expr: { ...call, args } };
    return { expr: { ...call, args, type: reads?.narrow(call.type) ?? call.type }, reads };
  }

  /** Copies of one lambda share their parameters' ids, so those are followed only inside it. */
  private narrowLambda(lambda: Lambda, items: Reads | undefined): Lambda {
    const [{ id }] = lambda.parameters;
    const outer = this.followed.get(id);
    this.followed.set(id, items);
    const parameters = lambda.parameters.map((parameter) => this.narrowAttribute(parameter));
    const body = this.read(lambda.body);
    this.followed.set(id, outer);
    return { ...lambda, parameters, body };
  }
}

function prune(plan: LogicalPlan): LogicalPlan {
  if (!someNode(plan, (node) => prunableColumns(node).length > 0)) return plan;
  const narrower = new Narrower();
  narrower.walk(plan);
  const narrows = (column: Attribute): boolean => narrower.narrowAttribute(column) !== column;
  return someNode(plan, (node) => prunableColumns(node).some(narrows)) ? narrower.walk(plan) : plan;
}

export const pruneNestedFields: Rule = { name: 'SchemaPruning', enabledBy: NESTED_SCHEMA_PRUNING, apply: prune };
