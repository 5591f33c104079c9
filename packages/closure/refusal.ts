// The error for a value that cannot travel, with the path by which the capture reached it.
import { SparkError } from '../diagnostics/spark-error.ts';
import type { SourceFunction } from './functions/function-capture.ts';
import { THIS } from './functions/reserved-names.ts';
import { originalPlace } from './functions/stack-traces.ts';

/** How a value was reached from its holder: a property, a variable of a function, or something without a name. */
export type Step = PropertyKey | { readonly variable: string; readonly of: SourceFunction } | { readonly part: string };

export interface Trail {
  readonly from: Trail | undefined;
  readonly step: Step | undefined;
}

function describeFunction({ fn, internals: { script, line, column } }: SourceFunction): string {
  const name = Object.getOwnPropertyDescriptor(fn, 'name')?.value;
  const place = originalPlace(script.file, line + 1, column + 1) ?? `${script.file}:${line + 1}:${column + 1}`;
  return `${typeof name === 'string' && name !== '' ? name : 'a function'} (${place})`;
}

function describeStep(step: PropertyKey | { readonly part: string }): string {
  if (typeof step === 'object') return `<${step.part}>`;
  if (typeof step === 'string' && /^#?[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(step)) return `.${step}`;
  return `[${typeof step === 'string' ? JSON.stringify(step) : String(step)}]`;
}

/** `reason` continues a sentence whose subject is the value, and ends with the way out. */
export function refusal(label: string, trail: Trail, reason: string): SparkError {
  const steps: Step[] = [];
  for (let link: Trail | undefined = trail; link; link = link.from) if (link.step !== undefined) steps.push(link.step);

  // Each variable starts a new leg. The way to the first function is ours, and would mean nothing to the user.
  const legs: { user?: string; path: string }[] = [{ path: 'value' }];
  for (const step of steps.reverse()) {
    if (typeof step !== 'object' || !('variable' in step)) legs[legs.length - 1].path += describeStep(step);
    else legs.push({ user: describeFunction(step.of), path: step.variable === THIS ? 'this' : step.variable });
  }
  const route = legs.slice(1).map(({ user, path }) => `\n  ${user} uses ${path}`);
  const culprit = legs[legs.length - 1].path;
  return new SparkError(
    'TASK_NOT_SERIALIZABLE',
    `Cannot send ${label} to the executors: \`${culprit}\` ${reason}${route.join('')}`,
  );
}
