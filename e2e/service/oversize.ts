export const SMALL_HEAP = { NODE_OPTIONS: "--max-old-space-size=512" };

/** At least this many bytes of JSON Lines, without holding them. */
export async function* repeated(bytes: number) {
  const chunk = Buffer.from('{"id":1234567}\n'.repeat(70_000));
  for (let sent = 0; sent < bytes; sent += chunk.length) yield chunk;
}
