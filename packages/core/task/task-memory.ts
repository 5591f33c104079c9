// The part of an executor's memory budget that one task holds.
import type { MemoryReservation } from '../engine.ts';
import type { MemoryLedger } from '../memory/memory-ledger.ts';

/** The main thread hears of a task's growth into the cache once in this many bytes. */
const PRESSURE_STEP = 4 * 2 ** 20;

export class TaskMemory {
  peak = 0;
  private held = 0;
  private reportedAt = 0;
  private ended = false;

  constructor(
    private readonly ledger: MemoryLedger,
    private readonly thread: number,
    private readonly reportPressure: () => void,
  ) {}

  reserve(): MemoryReservation {
    const reservation = {
      bytes: 0,
      resize: (bytes: number): boolean => {
        const added = bytes - reservation.bytes;
        if (added > 0 && !this.ledger.mayHold(this.thread, this.held + added)) return false;
        reservation.bytes = bytes;
        this.hold(added);
        return true;
      },
    };
    return reservation;
  }

  /** Counts memory that has been granted, or with a negative number, given back. */
  hold(bytes: number): void {
    if (this.ended) return;
    this.held += bytes;
    this.peak = Math.max(this.peak, this.held);
    this.ledger.setHeld(this.thread, this.held);
    this.reportedAt = Math.min(this.reportedAt, this.held);
    if (this.held - this.reportedAt < PRESSURE_STEP || this.ledger.overdraft <= 0) return;
    this.reportedAt = this.held;
    this.reportPressure();
  }

  end(): void {
    this.hold(-this.held);
    this.ended = true;
  }
}
