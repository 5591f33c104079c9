// A channel of messages of any size over an authenticated WebSocket, which notices when its peer falls silent.
import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';
import type { Channel } from '../../core/cluster-manager.ts';
import { log } from '../../diagnostics/log.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import { decode, encodedLength, encodeInParts } from './codec.ts';

export const MAX_FRAME_BYTES = 1 << 20;

/** Silence is counted in ticks, not read from the clock, so a pause of this process is not blamed on the peer. */
const TICKS_PER_TIMEOUT = 4;
const CLOSE_GRACE = 1000;
/** A WebSocket's close frame holds 123 bytes of text, and a character may take three. */
const CLOSE_REASON_LENGTH = 41;

export class Connection<In, Out> implements Channel<In, Out> {
  /** Gives the reason. */
  readonly closed: Promise<string>;
  private closeReason: string | undefined;
  private announceClose: (reason: string) => void = () => {};
  private readonly backlog: In[] = [];
  private onMessage: ((message: In) => void) | undefined;
  private partial: { readonly bytes: Buffer; filled: number } | undefined;
  private watchdog: NodeJS.Timeout | undefined;

  constructor(
    private readonly webSocket: WebSocket,
    private readonly socket: Socket,
    timeout: number,
  ) {
    this.closed = new Promise((resolve) => {
      this.announceClose = resolve;
    });
    webSocket.on('message', (frame: Buffer) => this.receive(frame));
    webSocket.on('error', (error) => this.close(error.message));
    webSocket.on('close', (_, reason) => this.close(reason.toString() || 'the connection was cut'));
    this.setTimeout(timeout);
  }

  get isOpen(): boolean {
    return this.closeReason === undefined;
  }

  /** Closes the connection once nothing at all has arrived for `timeout` milliseconds. Pings keep a live peer talking. */
  setTimeout(timeout: number): void {
    clearInterval(this.watchdog);
    let [bytesRead, silentTicks] = [0, 0];
    const tick = (): void => {
      silentTicks = this.socket.bytesRead === bytesRead ? silentTicks + 1 : 0;
      bytesRead = this.socket.bytesRead;
      if (silentTicks >= TICKS_PER_TIMEOUT) this.close(`no answer for ${timeout / 1000} s`);
      else this.webSocket.ping();
    };
    if (this.isOpen) this.watchdog = setInterval(tick, timeout / TICKS_PER_TIMEOUT).unref();
  }

  /** A server learns from the greeting which messages a connection carries. */
  as<NewIn, NewOut>(): Connection<NewIn, NewOut> {
    return this as unknown as Connection<NewIn, NewOut>;
  }

  /** Binaries must not change afterwards: a broadcast to many executors is held in memory once. */
  send(message: Out): void {
    if (!this.isOpen) return;
    for (const part of encodeInParts(message)) {
      for (let start = 0; start < part.length; start += MAX_FRAME_BYTES) {
        this.webSocket.send(part.subarray(start, start + MAX_FRAME_BYTES));
      }
    }
  }

  /** Takes one message ahead of `listen`. */
  async next(): Promise<In> {
    if (this.backlog.length > 0) return this.backlog.shift() as In;
    return new Promise((resolve, reject) => {
      this.onMessage = (message) => {
        this.onMessage = undefined;
        resolve(message);
      };
      this.closed.then((reason) => reject(new SparkError('CANNOT_REACH_PEER', `The peer hung up: ${reason}.`)));
    });
  }

  listen(onMessage: (message: In) => void, onClose: (reason: string) => void): void {
    this.onMessage = onMessage;
    for (const message of this.backlog.splice(0)) this.deliver(message);
    this.closed.then(onClose);
  }

  /** What has been sent still goes out, unless the peer takes too long to read it. */
  close(reason: string): void {
    if (!this.isOpen) return;
    this.closeReason = reason;
    clearInterval(this.watchdog);
    this.webSocket.close(1000, reason.slice(0, CLOSE_REASON_LENGTH));
    setTimeout(() => this.webSocket.terminate(), CLOSE_GRACE).unref();
    this.announceClose(reason);
  }

  private receive(frame: Buffer): void {
    if (!this.isOpen) return;
    let message: In;
    try {
      const bytes = this.assemble(frame);
      if (bytes === undefined) return;
      message = decode(bytes) as In;
    } catch (error) {
      this.close(`a message was damaged: ${(error as Error).message}`);
      return;
    }
    this.deliver(message);
  }

  /** A message that its handler cannot digest costs the sender its connection, and not this process its life. */
  private deliver(message: In): void {
    try {
      if (this.onMessage === undefined) this.backlog.push(message);
      else this.onMessage(message);
    } catch (error) {
      log.error(`A message could not be handled: ${(error as Error).stack}`);
      this.close(`a message could not be handled: ${(error as Error).message}`);
    }
  }

  private assemble(frame: Buffer): Buffer | undefined {
    if (this.partial === undefined) {
      const length = encodedLength(frame);
      if (length === frame.length) return frame;
      this.partial = { bytes: Buffer.allocUnsafeSlow(length), filled: 0 };
    }
    const { bytes } = this.partial;
    bytes.set(frame, this.partial.filled);
    this.partial.filled += frame.length;
    if (this.partial.filled < bytes.length) return undefined;
    this.partial = undefined;
    return bytes;
  }
}
