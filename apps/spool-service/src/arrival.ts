/** Tells another thread whether an upload is still being written to its file. It can be posted to that thread. */
export type Arrival = Int32Array;

export const newArrival = (): Arrival => new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));

/** No more will be written, whether or not the upload is whole. */
export function endArrival(arrival: Arrival): void {
  Atomics.store(arrival, 0, 1);
  Atomics.notify(arrival, 0);
}

/** Blocks the thread until the upload has ended, or for `ms` at most. */
export const hasEnded = (arrival: Arrival, ms: number): boolean =>
  Atomics.wait(arrival, 0, 0, ms) !== "timed-out";
