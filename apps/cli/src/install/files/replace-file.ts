import {
  accessSync,
  chmodSync,
  chownSync,
  constants,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";

/** Replaces a file in one step. A link to it stays a link, and its mode and owner stay too. */
export function replaceFile(path: string, bytes: Buffer): void {
  const target = realpathSync(path);
  // A rename would get past a file that was made read-only.
  accessSync(target, constants.W_OK);
  const { mode, uid, gid } = statSync(target);
  const draft = `${target}.${process.pid}.spindl`;
  try {
    writeFileSync(draft, bytes, { mode: 0o600, flag: "wx", flush: true });
    const made = statSync(draft);
    if (made.uid !== uid || made.gid !== gid) chownSync(draft, uid, gid);
    chmodSync(draft, mode);
    renameSync(draft, target);
  } finally {
    rmSync(draft, { force: true });
  }
}
