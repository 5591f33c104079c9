// The methods of a DataFrame that tell its schema or its plan.
import type { ActionOptions } from '../../../../packages/core/public.ts';
import type { ExplainMode } from '../../../plan/unresolved/command.ts';
import { requireChoice } from '../../argument-checks.ts';
import { publicSchema, type StructType } from '../../data-types.ts';
import { FrameBase } from './frame-base.ts';

const EXPLAIN_MODES = {
  simple: 'simple',
  extended: 'extended',
  formatted: 'formatted',
  cost: 'cost',
  codegen: 'codegen',
  analyze: 'analyze',
} as const;

export abstract class Inspection extends FrameBase {
  /** @example (await df.schema()).fields.map((field) => field.dataType.simpleString()) */
  schema(options?: ActionOptions): Promise<StructType> {
    return this.act(
      'schema',
      async (backend, request) => publicSchema(await backend.schema(this.plan, request)),
      options,
    );
  }

  /** The names of the columns. */
  async columns(options?: ActionOptions): Promise<string[]> {
    return (await this.schema(options)).fieldNames();
  }

  /** Each column's name and type, such as `['price', 'decimal(9,2)']`. */
  async dtypes(options?: ActionOptions): Promise<[name: string, type: string][]> {
    return (await this.schema(options)).fields.map((field) => [field.name, field.dataType.simpleString()]);
  }

  /** Prints the columns as a tree, down to `maxDepth` levels. */
  async printSchema(maxDepth?: number, options?: ActionOptions): Promise<void> {
    process.stdout.write(`${(await this.schema(options)).treeString(maxDepth)}\n`);
  }

  /** Prints the plan. `true` means `'extended'`, and `'analyze'` runs the query. */
  async explain(mode?: ExplainMode | boolean, options?: ActionOptions): Promise<void> {
    process.stdout.write(`${await this.explainString(mode, options)}\n`);
  }

  /** What `explain` prints. */
  explainString(mode: ExplainMode | boolean = 'simple', options?: ActionOptions): Promise<string> {
    const name = typeof mode === 'boolean' ? (mode ? 'extended' : 'simple') : mode;
    return this.act(
      'explain',
      (backend, request) => backend.explain(this.plan, requireChoice(name, EXPLAIN_MODES, 'The mode'), request),
      options,
    );
  }

  /** @internal `console.log(df)` cannot wait for rows, so it says how to see them. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return 'DataFrame (not computed: await its show() or collect())';
  }
}
