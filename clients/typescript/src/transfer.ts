// How messages of any size cross the wire: requests as chunks, responses as parts.

/** What the generator writes for each message. */
export interface Codec<Message> {
  encode(message: Message): { finish(): Uint8Array };
  decode(bytes: Uint8Array): Message;
  fromPartial(partial: object): Message;
}

/** The size above which a request is cut. */
const chunkBytes = 2 ** 20 - 64;

/** Serialises a request, of which any field may be left out. */
export function encode<Message>(codec: Codec<Message>, request: object): Buffer {
  const bytes = codec.encode(codec.fromPartial(request)).finish();
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Serialises a request that has a field named chunk, whole if it is small. */
export function* encodeChunks<Message>(codec: Codec<Message>, request: object): Generator<Buffer> {
  const whole = encode(codec, request);
  if (whole.length <= chunkBytes) {
    yield whole;
    return;
  }
  for (let from = 0; from < whole.length; from += chunkBytes) {
    const to = from + chunkBytes;
    yield encode(codec, { chunk: { data: whole.subarray(from, to), last: to >= whole.length } });
  }
}

type Fields = Record<string, unknown>;

/** Returns a response with the arrays that were sent ahead of it, as protobuf's merge would. */
export function joinParts<Message extends object>(parts: readonly Message[], response: Message): Message {
  return parts.length === 0 ? response : (merge([...parts, response]) as Message);
}

function merge(pieces: readonly object[]): object {
  const whole: Fields = {};
  for (const key of new Set(pieces.flatMap((piece) => Object.keys(piece)))) {
    const values = pieces.map((piece) => (piece as Fields)[key]).filter((value) => value !== undefined);
    const last = values.at(-1);
    if (Array.isArray(last)) whole[key] = ([] as unknown[]).concat(...values);
    else if (last?.constructor === Object) whole[key] = merge(values as object[]);
    else whole[key] = last; // a part holds only arrays, so the response has every scalar
  }
  return whole;
}
