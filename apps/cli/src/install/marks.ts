// What the installer writes in an entry, and the command reads when a client starts it.

/** Follows `wrap` or `mcp` in every entry that the installer wrote, and so sets them apart from the user's own. */
export const INSTALLED_FLAG = "--installed";

/** A remote server's headers travel in numbered variables, as other users of a machine can read a command line. */
export const HEADER_VARIABLE = "SPINDL_HEADER_";

export const DATA_FOLDER_FLAG = "--set=SPINDL_DATA_FOLDER=";
export const TOOLS_ENTRY_FLAG = "--set=SPINDL_TOOLS_ENTRY=";

/** A hook leaves a result of fewer characters alone, without loading the core. No default budget is below it. */
export const SMALL_CHARS = 2000;
/** A hook gives up after this long. */
export const HOOK_SECONDS = 25;
/** With this, a hook says why it let a result pass. */
export const EXPLAIN_FLAG = "--explain";

/** The name and the value in one of spindl's settings, such as `SPOOLER_URL=local`. Neither for any other text. */
export function settingIn(text: string): { name?: string; value?: string } {
  const [, name, value] = /^((?:SPINDL|SPOOLER)_\w+)=(.*)$/s.exec(text) ?? [];
  return { name, value };
}
