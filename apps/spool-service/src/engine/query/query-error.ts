import { nearest, SpoolError, type SpoolErrorDetails } from "@spindl/contracts";

export const quote = (text: string): string =>
  JSON.stringify(text.length > 200 ? `${text.slice(0, 200)}…` : text);

export const queryError = (
  message: string,
  suggestion?: string,
  see?: SpoolErrorDetails["see"],
): SpoolError =>
  new SpoolError("QUERY_ERROR", message, { ...(suggestion && { suggestion }), ...(see && { see }) });

export function unknownName(what: string, name: string, known: Iterable<string>): SpoolError {
  const near = nearest(name, known).map(quote).join(", ");
  return queryError(`Unknown ${what} ${quote(name)}.`, near && `Nearest: ${near}.`);
}
