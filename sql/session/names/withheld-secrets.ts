// Keeps the secrets among a table's options and properties out of the catalog's files. They last as long as the program.
import { log } from '../../../packages/diagnostics/log.ts';
import { rememberSecrets, withoutSecrets } from '../../../packages/diagnostics/secrets.ts';
import type { Options } from '../../plan/unresolved/plan.ts';

export interface OptionSets {
  readonly options?: Options;
  readonly properties?: Options;
}

/** The file names what was withheld by a ticket, which means nothing to another program. */
const byTicket = new Map<string, OptionSets>();
const tickets = new Map<string, string>();

/** The fields to store in place of the entry's own, if it has secrets. */
export function withhold({ options, properties }: OptionSets): (OptionSets & { withheld: string }) | undefined {
  const stored = { options: options && withoutSecrets(options), properties: properties && withoutSecrets(properties) };
  const whole = JSON.stringify({ options, properties });
  if (whole === JSON.stringify(stored)) return undefined;

  const withheld = tickets.get(whole) ?? crypto.randomUUID();
  if (!tickets.has(whole)) {
    const [given, kept] = [
      { ...options, ...properties },
      { ...stored.options, ...stored.properties },
    ];
    const names = Object.keys(given).filter((name) => given[name] !== kept[name]);
    rememberSecrets(given);
    log.warn(`The catalog stores no secrets, so only this program knows the value of ${names.join(', ')}.`);
    tickets.set(whole, withheld);
    byTicket.set(withheld, JSON.parse(whole));
  }
  return { ...stored, withheld };
}

export const restore = (ticket: string | undefined): OptionSets | undefined => byTicket.get(ticket ?? '');
