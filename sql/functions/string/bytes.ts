// Text to and from its UTF-8 bytes.

/** A view of the same memory, with Buffer's methods. */
export const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);

export const utf8Bytes = (text: string): Uint8Array => Buffer.from(text, 'utf8');

/** Bytes that are not UTF-8 become U+FFFD. */
export const utf8Text = (bytes: Uint8Array): string => asBuffer(bytes).toString('utf8');

export const hexText = (bytes: Uint8Array): string => asBuffer(bytes).toString('hex').toUpperCase();

/** One character a byte, so that string methods can work on binary values. */
export const bytesAsChars = (bytes: Uint8Array): string => asBuffer(bytes).toString('latin1');

export const charsAsBytes = (chars: string): Uint8Array => Buffer.from(chars, 'latin1');
