// Adds the rows or the partial states of a batch to the states of their groups.

import type { Batch } from '../../columnar/batch.ts';
import type { Attribute } from '../../plan/expression.ts';
import { memoize } from '../../plan/memoize.ts';
import { Kernel, type KernelTemplate } from '../codegen/kernel.ts';
import { Projector } from '../codegen/projector.ts';
import { Selector } from '../codegen/selector.ts';
import type { AggregateStep } from './aggregate.ts';
import type { GroupStates } from './group-states.ts';
import type { Update } from './state-layout.ts';
import { stateLayoutOf } from './state-layout.ts';
import { updatesOf, updateTemplates } from './update-kernels.ts';

const stateColumnsOf = ({ input, keys, reads }: AggregateStep): readonly Attribute[] | undefined =>
  reads === 'states' ? input.slice(keys.length) : undefined;

export const aggregateTemplates = memoize((step: AggregateStep): readonly KernelTemplate[] =>
  updateTemplates(stateLayoutOf(step.calls), step.keys.length > 0, stateColumnsOf(step)),
);

export type StateUpdater = (batch: Batch, states: GroupStates) => void;

function collecting({ args, filter, slots }: Update, step: AggregateStep, partition: number): StateUpdater {
  const projector = new Projector(args, step.input, partition);
  const selector = filter && new Selector(filter, step.input, partition);
  return (batch, { lists, groupOfRow }) => {
    const values = projector.project(selector?.select(batch.pinned()) ?? batch);
    if (values.count > 0) lists[slots[0].index][step.reads === 'states' ? 'merge' : 'add'](values, groupOfRow);
  };
}

export function stateUpdater(step: AggregateStep, partition: number): StateUpdater {
  const kernels = aggregateTemplates(step).map((template) => new Kernel<GroupStates>(template, step.input, partition));
  const collectors = updatesOf(stateLayoutOf(step.calls), stateColumnsOf(step))
    .filter(({ kind }) => kind === 'collect')
    .map((update) => collecting(update, step, partition));
  return (batch, states) => {
    for (const kernel of kernels) kernel.run(batch.columns, batch.rows, batch.count, states);
    for (const collect of collectors) collect(batch, states);
  };
}
