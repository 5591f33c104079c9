// Matches the arguments of a call to the parameters of a function.
import { didYouMean } from '../../packages/diagnostics/nearest-names.ts';
import { SparkError } from '../../packages/diagnostics/spark-error.ts';
import { NULL } from '../columnar/data-type.ts';
import { literal } from '../plan/build-expression.ts';
import type { CallRequest, FunctionDefinition } from './definition.ts';

const isOptional = (parameter: string): boolean => parameter.endsWith('?');
const isRepeated = (parameter: string): boolean => parameter.startsWith('...');
const isRequired = (parameter: string): boolean => !isOptional(parameter) && !isRepeated(parameter);
const bareName = (parameter: string): string => parameter.replace(/^\.\.\.|\?$/g, '');

export interface ArrangedCall {
  readonly request: CallRequest;
  /** For each argument, where it stood as written; unset for a default. */
  readonly sources: readonly (number | undefined)[];
}

/** Puts named arguments in their places, and fills in defaults. */
export function arrangeArguments(definition: FunctionDefinition, request: CallRequest): ArrangedCall {
  const { parameters, defaults } = definition;
  const hasKeywords = request.keywords?.some((keyword) => keyword !== undefined);
  const sources: (number | undefined)[] = hasKeywords
    ? placeKeywords(definition, request)
    : request.args.map((_, at) => at);
  if (!hasKeywords && defaults === undefined) return { request, sources };

  const defaultAt = (at: number) => (at < parameters.length ? defaults?.[bareName(parameters[at])] : undefined);
  while (defaultAt(sources.length) !== undefined) sources.push(undefined);
  const pick = <T>(items?: readonly T[]) => items && sources.map((from) => (from === undefined ? from : items[from]));
  const args = sources.map((from, at) =>
    from === undefined ? (defaultAt(at) ?? literal(null, NULL)) : request.args[from],
  );
  return {
    request: {
      ...request,
      args,
      keywords: undefined,
      argNames: pick(request.argNames),
      lambdas: pick(request.lambdas),
    },
    sources,
  };
}

function placeKeywords({ parameters }: FunctionDefinition, request: CallRequest): (number | undefined)[] {
  const { name, args, keywords = [] } = request;
  if (parameters.some(isRepeated)) {
    throw new SparkError('NAMED_PARAMETERS_NOT_SUPPORTED', `\`${name}\` takes its arguments by position only.`);
  }
  const names = parameters.map(bareName);
  const firstNamed = keywords.findIndex((keyword) => keyword !== undefined);
  const sources: (number | undefined)[] = args.slice(0, firstNamed).map((_, at) => at);
  for (let at = firstNamed; at < args.length; at++) {
    const keyword = keywords[at];
    if (keyword === undefined) {
      throw new SparkError(
        'UNEXPECTED_POSITIONAL_ARGUMENT',
        `Argument ${at + 1} of \`${name}\` has no name but follows a named one. Put named arguments last.`,
      );
    }
    const place = names.findIndex((candidate) => candidate.toLowerCase() === keyword.toLowerCase());
    if (place < 0) {
      throw new SparkError(
        'UNRECOGNIZED_PARAMETER_NAME',
        `\`${name}\` has no parameter \`${keyword}\`.${didYouMean(keyword, names)}`,
      );
    }
    if (sources[place] !== undefined) {
      const how = place < firstNamed ? 'BOTH_POSITIONAL_AND_NAMED' : 'DOUBLE_NAMED_ARGUMENT_REFERENCE';
      throw new SparkError(
        `DUPLICATE_ROUTINE_PARAMETER_ASSIGNMENT.${how}`,
        `The parameter \`${keyword}\` of \`${name}\` is given twice.`,
      );
    }
    sources[place] = at;
  }
  const missing = parameters.find((parameter, at) => isRequired(parameter) && sources[at] === undefined);
  if (missing !== undefined) {
    throw new SparkError('REQUIRED_PARAMETER_NOT_FOUND', `\`${name}\` needs a value for its parameter \`${missing}\`.`);
  }
  return Array.from(sources);
}

export function checkArity({ parameters }: FunctionDefinition, { name, args }: CallRequest): void {
  const least = parameters.filter(isRequired).length;
  const most = parameters.some(isRepeated) ? Infinity : parameters.length;
  if (args.length >= least && args.length <= most) return;
  const expected = most === Infinity ? `at least ${least}` : least === most ? `${least}` : `${least} to ${most}`;
  throw new SparkError(
    'WRONG_NUM_ARGS.WITHOUT_SUGGESTION',
    `\`${name}\` was given ${args.length} argument(s), but takes ${expected}: ${name}(${parameters.join(', ')}).`,
  );
}
