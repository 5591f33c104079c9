// Reads and writes the little-endian layouts of Apache DataSketches, in which Spark exchanges sketches.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';

export const bufferOf = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

export const plainBytes = (buffer: Buffer): Uint8Array => new Uint8Array(buffer);

/** Makes `read` fail with Spark's condition, both when it gives nothing and when it reads past the end. */
export function checkedReader<Sketch>(
  family: string,
  errorClass: string,
  read: (buffer: Buffer) => Sketch | undefined,
): (bytes: Uint8Array) => Sketch {
  const invalid = (cause?: unknown): SparkError =>
    new SparkError(
      errorClass,
      `A value is not a ${family} sketch, or is damaged. Pass what an aggregate of that family gave.`,
      { cause },
    );
  return (bytes) => {
    try {
      const sketch = read(bufferOf(bytes));
      if (sketch !== undefined) return sketch;
    } catch (cause) {
      throw invalid(cause);
    }
    throw invalid();
  };
}
