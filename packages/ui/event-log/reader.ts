// Reads event logs: a glance at the two ends of one, or a replay of all of it.
import { ListenerBus, type SparkEvent } from '../../core/events/listener-bus.ts';
import { StatusTracker } from '../../core/events/status-tracker.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { InputFile } from '../../storage/file-system.ts';
import { readRange } from '../../storage/file-systems.ts';
import { type ApplicationInfo, ApplicationStatus, applicationInfo } from '../status/application-status.ts';
import { HEADER, type LoggedEvent } from './format.ts';

const BLOCK_BYTES = 1 << 18;
const TAIL_BYTES = 256;
const LONGEST_LINE = 1 << 27;

type StartEvent = Extract<LoggedEvent, { type: 'applicationStart' }>;

const unreadable = (input: InputFile, why: string): SparkError =>
  new SparkError('CANNOT_READ_EVENT_LOG', `${input.path} cannot be replayed: ${why}.`);

function parsed(line: string): Record<string, unknown> | undefined {
  try {
    return Object(JSON.parse(line));
  } catch {
    return undefined;
  }
}

/** A last line without its end was cut off, or is being written, and is left out. */
async function* wholeLines(input: InputFile): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  let rest = '';
  for (let at = 0; at < input.size; at += BLOCK_BYTES) {
    const bytes = await readRange(input, at, Math.min(input.size, at + BLOCK_BYTES));
    const lines = decoder.decode(bytes, { stream: true }).split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop() as string;
    if (rest.length > LONGEST_LINE) throw unreadable(input, 'it has a line that is too long to be an event');
    yield* lines;
  }
}

async function* eventsOf(input: InputFile): AsyncGenerator<LoggedEvent> {
  let lineNumber = 0;
  for await (const line of wholeLines(input)) {
    const value = parsed(line);
    if (++lineNumber > 1) {
      if (typeof value?.type !== 'string' || typeof value.time !== 'number')
        throw unreadable(input, `line ${lineNumber} is not an event`);
      yield value as LoggedEvent;
    } else if (value?.format !== HEADER.format) {
      throw unreadable(input, 'it is not an event log of Kindling');
    } else if (value.version !== HEADER.version) {
      throw unreadable(input, `it has version ${value.version} of the format, which needs a later release`);
    }
  }
}

async function startOf(events: AsyncGenerator<LoggedEvent>, input: InputFile): Promise<StartEvent> {
  const { value: event } = await events.next();
  const isWhole = [event?.appId, event?.appName, event?.master].every((field) => typeof field === 'string');
  if (event?.type === 'applicationStart' && isWhole) return event;
  throw unreadable(input, 'it does not begin with the start of an application');
}

export async function glanceAt(input: InputFile, modified: number): Promise<ApplicationInfo> {
  const start = await startOf(eventsOf(input), input);
  const tail = await readRange(input, Math.max(0, input.size - TAIL_BYTES), input.size);
  const last = parsed(new TextDecoder().decode(tail).split('\n').at(-2) ?? '');
  const endTime = last?.type === 'applicationEnd' ? Number(last.time) : undefined;
  return { ...applicationInfo(start, start.time), lastUpdated: endTime ?? Math.round(modified), endTime };
}

/** Events of a kind that this release does not know are passed over. */
export async function replay(input: InputFile): Promise<ApplicationStatus> {
  const events = eventsOf(input);
  const start = await startOf(events, input);
  let now = start.time;
  const bus = new ListenerBus(() => now);
  const status = new ApplicationStatus(new StatusTracker(bus, start.settings), start.settings);
  status.record(start, now);
  for await (const event of events) {
    now = event.time;
    bus.post(event as SparkEvent);
    status.record(event, now);
  }
  return status;
}
