/** The environment for a child process: without spindl's own settings, which hold its secrets. */
export function inheritedEnv(): NodeJS.ProcessEnv {
  return Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(SPOOLER|SPINDL)_/i.test(name)),
  );
}
