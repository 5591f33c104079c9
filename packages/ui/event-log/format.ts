// The event log: JSON Lines. A header names the format's version, and each later line is an event with its `time`.
// Later releases must read these files. New events and fields need no new version; a change of meaning does.
import type { ApplicationEvent } from '../events.ts';

export const HEADER = { format: 'kindling-event-log', version: 1 } as const;

export type LoggedEvent = ApplicationEvent & { readonly time: number };

export const LOG_SUFFIX = '.jsonl';
