// What the readers of files share.
import { checkLimit, LIMITS, SpoolError } from "@spindl/contracts";
import type { Found } from "../detect/search.js";

/** What a reader made of a file. */
export interface FileContents extends Found {
  /** The file as a person could read it. */
  text: Buffer;
}

export const unreadable = (message: string): SpoolError => new SpoolError("VALIDATION_ERROR", message);

/** Counts what one result's files unpack to. A reader asks before it unpacks, so that a refusal is quick. */
export class Unpacking {
  private bytes = 0;

  get left(): number {
    return LIMITS.unpacked_bytes.max - this.bytes;
  }

  take(bytes: number): void {
    checkLimit("unpacked_bytes", this.bytes + bytes);
    this.bytes += bytes;
  }
}
