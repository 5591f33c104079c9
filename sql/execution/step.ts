// The steps that a pipeline is made of. A step is plain data until a task opens it.

import type { Batch } from '../columnar/batch.ts';
import { boundedBatches } from '../columnar/batch-bytes.ts';
import { indent } from '../columnar/compile.ts';
import { conjuncts } from '../plan/build-expression.ts';
import { referencedAttributes } from '../plan/walk/walk-expression.ts';
import { Aggregate, type AggregateStep } from './aggregate/aggregate.ts';
import { aggregateTemplates } from './aggregate/state-updater.ts';
import { openStripes, type StripesStep } from './cache/stripe-writer.ts';
import { Kernel, type KernelTemplate } from './codegen/kernel.ts';
import { projectionTemplate } from './codegen/projector.ts';
import { selectionTemplate } from './codegen/selector.ts';
import { openShuffleWrite, type ShuffleWriteStep } from './exchange/shuffle-write.ts';
import { openSummary, type SummaryStep } from './join/build-summary.ts';
import { openJoin } from './join/join.ts';
import type { JoinStep } from './join/join-step.ts';
import { Sort, type SortStep } from './sort/sort.ts';
import { TopRows, type TopRowsStep } from './sort/top-rows.ts';
import { type FilterStep, groupConditions, openFilter } from './steps/filter.ts';
import { type GenerateStep, generatedList, openGenerate } from './steps/generate.ts';
import { type LimitStep, openLimit } from './steps/limit.ts';
import { type OutputStep, openBlocks, openRows } from './steps/output.ts';
import { type ExtendStep, openExtend, openProject, type ProjectStep } from './steps/project.ts';
import { openSample, type SampleStep } from './steps/sample.ts';
import type { StepContext, Transform } from './transform.ts';
import { Window } from './window/window.ts';
import type { WindowStep } from './window/window-step.ts';

/** Takes batches and gives batches. */
export type Step =
  | FilterStep
  | ProjectStep
  | ExtendStep
  | GenerateStep
  | SampleStep
  | LimitStep
  | AggregateStep
  | JoinStep
  | SortStep
  | TopRowsStep
  | WindowStep;

/** Ends a pipeline, and gives the chunks of its RDD. */
export type Sink = ShuffleWriteStep | SummaryStep | StripesStep | OutputStep | BatchesStep;

interface BatchesStep {
  readonly kind: 'batches';
  /** Set if the reader copies every column. */
  readonly areCopied?: boolean;
}

/** For a step that copies every column of what it is given. */
function bounded<Output>(step: Transform<Output>): Transform<Output> {
  return {
    *push(batch) {
      for (const piece of boundedBatches(batch)) yield* step.push(piece);
    },
    finish: step.finish?.bind(step),
  };
}

export function openStep(step: Step, context: StepContext): Transform | Promise<Transform> {
  switch (step.kind) {
    case 'filter':
      return openFilter(step, context);
    case 'project':
      return openProject(step, context);
    case 'extend':
      return openExtend(step, context);
    case 'generate':
      return openGenerate(step, context);
    case 'sample':
      return openSample(step, context);
    case 'limit':
      return openLimit(step);
    case 'aggregate':
      return new Aggregate(step, context);
    case 'join':
      return openJoin(step, context);
    case 'sort':
      return bounded(new Sort(step, context));
    case 'topRows':
      return new TopRows(step, context);
    case 'window':
      return bounded(new Window(step, context));
  }
}

const PASS_ON: Transform<readonly Batch[]> = { push: (batch) => [[batch]] };

export function openSink(sink: Sink, context: StepContext): Transform<readonly unknown[]> {
  switch (sink.kind) {
    case 'shuffleWrite':
      return bounded(openShuffleWrite(sink, context));
    case 'summary':
      return openSummary(sink);
    case 'stripes':
      return bounded(openStripes(sink));
    case 'blocks':
      return openBlocks(sink);
    case 'rows':
      return bounded(openRows(sink));
    case 'batches':
      return sink.areCopied ? bounded(PASS_ON) : PASS_ON;
  }
}

function templatesOf(step: Step): readonly KernelTemplate[] {
  switch (step.kind) {
    case 'filter':
      return groupConditions(step.conditions).map(selectionTemplate);
    case 'project':
      return step.projections.flatMap((exprs) => exprs.filter(({ kind }) => kind === 'call').map(projectionTemplate));
    case 'extend':
      return step.exprs.filter(({ kind }) => kind === 'call').map(projectionTemplate);
    case 'generate':
      return [generatedList(step)].filter(({ kind }) => kind === 'call').map(projectionTemplate);
    case 'aggregate':
      return aggregateTemplates(step);
    case 'join':
      return groupConditions(conjuncts(step.residual)).map(selectionTemplate);
    default:
      return [];
  }
}

/** The loops that are generated from a step's expressions. */
export function generatedCode(step: Step): string[] {
  return templatesOf(step).map((template) =>
    indent(new Kernel(template, referencedAttributes(template.exprs), 0).source()),
  );
}
