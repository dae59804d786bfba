/**
 * From now on, V8 compiles each function to machine code when it first runs, and does not interpret it first. A model
 * makes so few calls that most code would never leave the interpreter, and a small result then takes a third longer.
 * It slows loading, so call it once started. This is for spindl's own processes: a user's program decides such things.
 */
export function compileEagerly(): void {
  process.getBuiltinModule("node:v8").setFlagsFromString("--always-sparkplug");
}
