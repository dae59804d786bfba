import { SpoolError } from "@spindl/contracts";

export function codeOf(error: unknown): string {
  return error instanceof Error && "code" in error ? String(error.code) : "";
}

/** `53100` is PostgreSQL's code for a full disk. */
const DISK_FULL = new Set(["ENOSPC", "EDQUOT", "EFBIG", "SQLITE_FULL", "SQLITE_IOERR_WRITE", "53100"]);

export const isDiskFull = (error: unknown): boolean => DISK_FULL.has(codeOf(error));

/** Stops a file that is being written from passing `room`, the bytes that the workspace's quota leaves for it. */
export function checkRoom(bytes: number, room = Infinity): void {
  if (bytes <= room) return;
  throw new SpoolError(
    "LIMIT_EXCEEDED",
    `The workspace's storage quota is full: it leaves ${room} bytes for these rows, and they need at least ${bytes}.`,
    {
      limit: "quota",
      suggestion: "Ask for fewer rows, let other exports end, delete spools, or raise SPOOLER_QUOTA_BYTES.",
    },
  );
}

/** Gives a code to the failures of the machine that a caller can act on. Others pass unchanged. */
export function explain(cause: unknown): unknown {
  if (isDiskFull(cause)) {
    const suggestion = "Delete spools, or free space on the service's disk.";
    const message = "The spool service's disk is full, so nothing was stored.";
    return new SpoolError("LIMIT_EXCEEDED", message, { limit: "disk", suggestion }, { cause });
  }
  if (codeOf(cause) === "ERR_WORKER_OUT_OF_MEMORY") {
    const suggestion = "Send less at once, or give the service a larger heap.";
    const message = "The spool service ran out of memory for this request.";
    return new SpoolError("LIMIT_EXCEEDED", message, { limit: "memory", suggestion }, { cause });
  }
  return cause;
}
