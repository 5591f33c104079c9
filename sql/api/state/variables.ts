// Puts the values of settings in the place of `${name}` in SQL text.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { VARIABLE_SUBSTITUTE } from '../../session/settings.ts';
import type { SessionSettings } from './session-settings.ts';

const REFERENCE = /\$\{(?:(hivevar|hiveconf|spark|sparkconf|env|system):)?([^\s{}]+)\}/g;

/** A name that is not set stays as it is, since it may be a group in the replacement of `regexp_replace`. */
export function withVariables(text: string, settings: SessionSettings): string {
  if (!text.includes('${') || !VARIABLE_SUBSTITUTE.get(settings.values)) return text;
  return text.replace(REFERENCE, (reference, prefix: string | undefined, name: string) => {
    const value = prefix === 'env' || prefix === 'system' ? undefined : settings.get(name);
    if (value !== undefined || prefix === undefined) return value ?? reference;
    throw new SparkError(
      'UNRESOLVED_VARIABLE',
      `${reference} names no setting of this session. SET it first, or pass the value as a parameter.`,
    );
  });
}
