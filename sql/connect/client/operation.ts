// One execution of a plan. The server may cut its stream at any time, and then resumes after the last response seen.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { Message } from '../messages/message.ts';
import type { ServerSession } from './session.ts';

type Response = Message<'ExecutePlanResponse'>;

const BY_OPERATION_ID = 3;
const INTERRUPT_ATTEMPTS = 5;
const INTERRUPT_PAUSE_MS = 200;

const isUnknownOperation = (error: unknown): boolean =>
  error instanceof SparkError && error.errorClass === 'INVALID_HANDLE.OPERATION_NOT_FOUND';

export class Operation {
  /** We choose it, so the server can tell a plan that is sent again, and never runs a write twice. */
  private readonly operationId = randomUUID();
  private lastResponseId: string | undefined;

  constructor(
    private readonly session: ServerSession,
    private readonly plan: Message<'Plan'>,
    private readonly signal: AbortSignal,
  ) {}

  /** Each response once, in order. Leaving early, or the signal, stops the work on the server. */
  async *responses(): AsyncGenerator<Response> {
    const { session, operationId, signal } = this;
    signal.throwIfAborted();
    // A reader that is paused would not notice the signal.
    let ending: Promise<void> | undefined;
    const cancel = (): void => {
      ending ??= this.interrupt().then(() => this.release());
    };
    signal.addEventListener('abort', cancel);
    try {
      for await (const response of this.resumed()) {
        if (response.batch !== undefined)
          session.tidy('ReleaseExecute', { operationId, until: { text: response.responseId } });
        yield response;
      }
    } finally {
      signal.removeEventListener('abort', cancel);
      if (ending === undefined) this.release();
    }
  }

  private async *resumed(): AsyncGenerator<Response> {
    let [wasSent, failures] = [false, 0];
    for (;;) {
      const isReattaching: boolean = wasSent;
      wasSent = true;
      try {
        let isComplete = false;
        for await (const response of this.attach(isReattaching)) {
          this.lastResponseId = response.responseId;
          failures = 0;
          isComplete ||= response.complete !== undefined;
          yield response;
        }
        if (isComplete) return;
      } catch (error) {
        if (isReattaching && this.lastResponseId === undefined && isUnknownOperation(error)) wasSent = false;
        else await this.session.pauseAfter(error, failures++, this.signal);
      }
    }
  }

  private attach(isReattaching: boolean): AsyncIterable<Response> {
    const { session, operationId, lastResponseId, plan, signal } = this;
    const request = { ...session.identity, operationId };
    return isReattaching
      ? session.channel.stream('ReattachExecute', { ...request, lastResponseId }, signal)
      : session.channel.stream(
          'ExecutePlan',
          { ...request, plan, options: [{ reattachable: { value: true } }] },
          signal,
        );
  }

  /** An interrupt can overtake the plan, so it is repeated while the server may not have heard of the operation. */
  private async interrupt(): Promise<void> {
    for (let attempt = 0; attempt < INTERRUPT_ATTEMPTS; attempt++) {
      const answer = await this.session.tidy('Interrupt', { type: BY_OPERATION_ID, operationId: this.operationId });
      if (answer === undefined || answer.operationIds !== undefined || this.lastResponseId !== undefined) return;
      await sleep(INTERRUPT_PAUSE_MS);
    }
  }

  /** It also stops an operation that still runs. */
  private release(): void {
    this.session.tidy('ReleaseExecute', { operationId: this.operationId, all: {} });
  }
}
