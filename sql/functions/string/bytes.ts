// Binary values as text.
import { decodeUtf8 } from '../../columnar/strings/utf8.ts';

/** A view of the same memory, with Buffer's methods. */
export const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);

/** The string that has these bytes, whatever they are. */
export const stringOfBytes = (bytes: Uint8Array): string => decodeUtf8(asBuffer(bytes), 0, bytes.length);

/** Bytes that are not UTF-8 become U+FFFD. */
export const utf8Text = (bytes: Uint8Array): string => asBuffer(bytes).toString('utf8');

export const hexText = (bytes: Uint8Array): string => asBuffer(bytes).toString('hex').toUpperCase();

/** One character a byte, so that string methods can work on binary values. */
export const bytesAsChars = (bytes: Uint8Array): string => asBuffer(bytes).toString('latin1');

export const charsAsBytes = (chars: string): Uint8Array => Buffer.from(chars, 'latin1');
