// Plain data on its way between driver and executor: as it is within a process, and as bytes between processes.
import { Deserializer, Serializer } from 'node:v8';
import { aligned, framedBlocks, frameParts, joinBytes } from '../../memory/block-frames.ts';
import { VIEW_KINDS, viewKindOf } from './typed-views.ts';

export type Shipped<T> = { readonly value: T } | { readonly bytes: Uint8Array };

/** Takes typed arrays out of the stream and frames them apart, so that they can be read back without a copy. */
class ViewSerializer extends Serializer {
  readonly views: Uint8Array[] = [];

  constructor() {
    super();
    (
      this as unknown as { _setTreatArrayBufferViewsAsHostObjects(on: boolean): void }
    )._setTreatArrayBufferViewsAsHostObjects(true);
  }

  _writeHostObject(view: ArrayBufferView): void {
    this.writeUint32(viewKindOf(view));
    this.views.push(new Uint8Array(view.buffer, view.byteOffset, view.byteLength));
  }
}

class ViewDeserializer extends Deserializer {
  constructor(
    stream: Uint8Array,
    private readonly views: Iterator<Uint8Array>,
  ) {
    super(stream);
  }

  _readHostObject(): ArrayBufferView {
    return VIEW_KINDS[this.readUint32()].over(this.views.next().value);
  }
}

export function ship<T>(value: T, isLocal: boolean): Shipped<T> {
  if (isLocal) return { value };
  const serializer = new ViewSerializer();
  serializer.writeHeader();
  serializer.writeValue(value);
  return { bytes: joinBytes([serializer.releaseBuffer(), ...serializer.views].flatMap(frameParts)) };
}

/** Typed arrays in the result are views of the shipped bytes. */
export function unship<T>(shipped: Shipped<T>): T {
  if (!('bytes' in shipped)) return shipped.value;
  const blocks = framedBlocks([aligned(shipped.bytes)]);
  const deserializer = new ViewDeserializer(blocks.next().value, blocks);
  deserializer.readHeader();
  return deserializer.readValue();
}
