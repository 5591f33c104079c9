// The methods of a DataFrame that compute its rows.

import type { Table } from 'apache-arrow';
import type { ActionOptions, RDD } from '../../../../packages/core/public.ts';
import { asRows } from '../../../columnar/rows.ts';
import { isRecord } from '../../../functions/user/from-user.ts';
import { sessionTimeZone } from '../../../plan/settings.ts';
import type { UnresolvedPlan } from '../../../plan/unresolved/plan.ts';
import type { Request, ResultSet } from '../../../session/backend.ts';
import { refuseSurplus, requireCount, requireKeys } from '../../argument-checks.ts';
import { literalOf } from '../../column/literal.ts';
import { DataFrameWriter } from '../../io/writer.ts';
import { textTable } from '../../rows/text-table.ts';
import { shellText, shownText } from '../../rows/value-text.ts';
import { signalOf } from '../../state/running-queries.ts';
import { refuseSurplusIn } from '../../surplus-arguments.ts';
import { Inspection } from './inspection.ts';
import { eachBatch, textRows, userRows } from './result-rows.ts';

export interface ShowOptions extends ActionOptions {
  /** The most characters in a cell: 20 by default, and no limit for `false`. */
  truncate?: boolean | number;
  /** One line for each column of each row. */
  vertical?: boolean;
}

const DEFAULT_SHOWN = 20;

/** @internal */
export const limited = (child: UnresolvedPlan, count: number): UnresolvedPlan => ({
  kind: 'limit',
  child,
  count: literalOf(requireCount(count, 'The number of rows')),
});

refuseSurplusIn(DataFrameWriter);

export abstract class Actions<R> extends Inspection {
  private lineage: RDD<unknown> | undefined;

  /** All rows, as plain objects. @example const rows = await df.collect({ signal: AbortSignal.timeout(5000) }); */
  collect(options?: ActionOptions): Promise<R[]> {
    return this.act(
      'collect',
      async (backend, request) =>
        eachBatch(await backend.collect(this.plan, request), (part) => userRows<R>(part, request)),
      options,
    );
  }

  /** One string a row, with tabs between the columns, as the `spark-sql` shell prints it. */
  collectText(options?: ActionOptions): Promise<string[]> {
    const { shellLayout = (cells) => cells } = this.origin;
    return this.act(
      'collectText',
      async (backend, request) =>
        eachBatch(await backend.collect(this.plan, request), (part) =>
          textRows(part, request, shellText).map((cells) => shellLayout(cells).join('\t')),
        ),
      options,
    );
  }

  /** The first `count` rows. */
  take(count: number, options?: ActionOptions): Promise<R[]> {
    return this.act(
      'take',
      async (backend, request) =>
        eachBatch(await backend.collect(limited(this.plan, count), request), (part) => userRows<R>(part, request)),
      options,
    );
  }

  /** The first row, or null if there is none. */
  async first(options?: ActionOptions): Promise<R | null> {
    return (await this.take(1, options))[0] ?? null;
  }

  /** `first`, or with a count `take`. */
  head(options?: ActionOptions): Promise<R | null>;
  head(count: number, options?: ActionOptions): Promise<R[]>;
  head(count?: number | ActionOptions, options?: ActionOptions): Promise<R[] | R | null> {
    return count === undefined || typeof count === 'object' ? this.first(count ?? options) : this.take(count, options);
  }

  /** The last `count` rows. */
  tail(count: number, options?: ActionOptions): Promise<R[]> {
    return this.act(
      'tail',
      async (backend, request) => {
        requireCount(count, 'The number of rows');
        const last = <T>(rows: readonly T[]): T[] => rows.slice(Math.max(rows.length - count, 0));
        let kept: R[] = [];
        for await (const part of backend.stream(this.plan, request)) {
          kept = last(kept.concat(userRows<R>({ ...part, rows: last(part.rows) }, request)));
        }
        return kept;
      },
      options,
    );
  }

  /** The rows, computed no faster than they are read. @example for await (const row of df.toLocalIterator()) send(row); */
  async *toLocalIterator(options?: ActionOptions): AsyncGenerator<R, void, undefined> {
    for await (const [part, request] of this.parts(options)) {
      for (const row of userRows<R>(part, request)) {
        // A slow reader would otherwise learn of it only after thousands of rows.
        request.signal?.throwIfAborted();
        yield row;
      }
    }
  }

  /** @internal The cells of `collectText`, a batch at a time, with null for NULL. */
  async *streamCells(): AsyncGenerator<(string | null)[][], void, undefined> {
    for await (const [part, request] of this.parts()) {
      yield textRows(part, request, shellText).map((cells, row) =>
        cells.map((cell, at) => (part.rows[row][at] === null ? null : cell)),
      );
    }
  }

  /** The number of rows. */
  count(options?: ActionOptions): Promise<number> {
    refuseSurplus(
      isRecord(options) ? [] : [options],
      'count',
      'To count the values of a column, use agg(F.count(column)).',
    );
    const counted: UnresolvedPlan = {
      kind: 'aggregate',
      child: this.plan,
      groupBy: [],
      columns: [{ kind: 'call', name: 'count', args: [literalOf(1)] }],
    };
    return this.act(
      'count',
      async (backend, request) => Number(asRows(await backend.collect(counted, request)).rows[0][0]),
      options,
    );
  }

  /** Whether it has no rows. It stops at the first that it finds. */
  isEmpty(options?: ActionOptions): Promise<boolean> {
    const probe = limited({ kind: 'project', child: this.plan, columns: [literalOf(1)] }, 1);
    return this.act(
      'isEmpty',
      async (backend, request) => asRows(await backend.collect(probe, request)).rows.length === 0,
      options,
    );
  }

  /** Prints the first rows as a table. @example await df.show(5, { truncate: false }); */
  show(options: ShowOptions): Promise<void>;
  show(count?: number, options?: ShowOptions | boolean | number, vertical?: boolean): Promise<void>;
  async show(
    count?: number | ShowOptions,
    options?: ShowOptions | boolean | number,
    vertical?: boolean,
  ): Promise<void> {
    if (typeof count === 'object' && count !== null) return this.show(undefined, count);
    process.stdout.write(
      `${await this.showString(count, typeof options === 'object' ? options : { truncate: options, vertical })}\n`,
    );
  }

  /** What `show` prints. */
  showString(count = DEFAULT_SHOWN, options: ShowOptions = {}): Promise<string> {
    return this.act(
      'show',
      async (backend, request) => {
        const { truncate = true, vertical = false } = requireKeys(options, ['truncate', 'vertical', 'signal'], 'show');
        const width =
          typeof truncate === 'boolean' ? (truncate ? DEFAULT_SHOWN : 0) : requireCount(truncate, 'truncate');
        const plan =
          count === Number.POSITIVE_INFINITY
            ? this.plan
            : limited(this.plan, requireCount(count, 'The number of rows') + 1);
        const { schema, rows } = asRows(await backend.collect(plan, request));
        const cells = textRows({ schema, rows: rows.slice(0, count) }, request, shownText);
        const more = rows.length > count ? `only showing top ${count} ${count === 1 ? 'row' : 'rows'}\n` : '';
        return `${textTable(
          schema.map((field) => field.name),
          cells,
          { truncate: width, vertical },
        )}\n${more}`;
      },
      { signal: options?.signal },
    );
  }

  /** All rows as an Arrow table, which keeps microseconds and the digits of decimals. */
  toArrow(options?: ActionOptions): Promise<Table> {
    return this.act(
      'toArrow',
      async (backend, request) => {
        const [result, { arrowTableOf }] = await Promise.all([
          backend.collect(this.plan, { ...request, keepsColumns: true }),
          import('../../../sources/arrow/tables.ts'),
        ]);
        return arrowTableOf(result, sessionTimeZone(request.settings));
      },
      options,
    );
  }

  /** The rows as an RDD of plain objects. @example await df.rdd.map((row) => row.id).collect(); */
  get rdd(): RDD<R> {
    const { backend } = this.runtime;
    const { bridge } = backend;
    this.lineage ??= bridge.context.engine.deferred(
      this.runtime.reserve('rdd', (request) => bridge.toRdd(this.plan, request)),
      'DataFrame',
      backend,
    );
    return this.lineage as RDD<R>;
  }

  /** Runs `visit` on the executors, for each row. */
  foreach(visit: Parameters<RDD<R>['foreach']>[0], options?: ActionOptions): Promise<void> {
    return this.act(
      'foreach',
      async ({ bridge }, request) => ((await bridge.toRdd(this.plan, request)) as RDD<R>).foreach(visit),
      options,
    );
  }

  /** Runs `visit` on the executors, for the rows of each partition. */
  foreachPartition(visit: Parameters<RDD<R>['foreachPartition']>[0], options?: ActionOptions): Promise<void> {
    return this.act(
      'foreachPartition',
      async ({ bridge }, request) => ((await bridge.toRdd(this.plan, request)) as RDD<R>).foreachPartition(visit),
      options,
    );
  }

  /** @example await df.write.mode('overwrite').parquet('out'); */
  get write(): DataFrameWriter {
    return new DataFrameWriter(this.runtime, this.plan);
  }

  /** Whether the two have the same plan, but for the names of columns. */
  sameSemantics<Other>(other: Actions<Other>): Promise<boolean> {
    return this.act('sameSemantics', (backend, request) => backend.sameSemantics(this.plan, other.plan, request));
  }

  private parts(options?: ActionOptions): AsyncGenerator<[ResultSet, Request]> {
    const { runtime, plan, origin } = this;
    async function* withRequest(request: Request): AsyncGenerator<[ResultSet, Request]> {
      for await (const part of runtime.backend.stream(plan, request)) yield [part, request];
    }
    const name = 'toLocalIterator';
    return runtime.stream(origin.description ?? name, withRequest, signalOf(options, name), origin.signal);
  }
}
