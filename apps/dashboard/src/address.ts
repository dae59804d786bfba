// The query string is the only home of a view's state, so that any view can be reloaded, shared or gone back to.
import { useMemo, useSyncExternalStore } from "react";

export type Params = Record<string, string | number | undefined>;

function subscribe(onChange: () => void): () => void {
  addEventListener("popstate", onChange);
  return () => removeEventListener("popstate", onChange);
}

/** Servers refuse a long request line, so a longer query goes into the fragment, which is never sent. */
const MAX_QUERY_CHARS = 6000;

export const currentQuery = (): string =>
  location.hash.startsWith("#?") ? location.hash.slice(1) : location.search;

export function useParams(): URLSearchParams {
  const search = useSyncExternalStore(subscribe, currentQuery);
  return useMemo(() => new URLSearchParams(search), [search]);
}

export function hrefOf(params: Params): string {
  const given = Object.entries(params).filter(([, value]) => value !== undefined);
  const query = String(new URLSearchParams(given as string[][]));
  if (query === "") return "./";
  return query.length > MAX_QUERY_CHARS ? `./#?${query}` : `./?${query}`;
}

export function navigate(params: Params, { replace = false } = {}): void {
  history[replace ? "replaceState" : "pushState"](null, "", hrefOf(params));
  dispatchEvent(new PopStateEvent("popstate"));
}

export function wholeNumber(text: string | null): number | undefined {
  return text !== null && /^\d{1,15}$/.test(text) ? Number(text) : undefined;
}

/** The choice that a parameter spells, if it is one of them. */
export function oneOf<Choice extends string | number>(
  choices: readonly Choice[],
  text: unknown,
): Choice | undefined {
  return choices.find((choice) => String(choice) === text);
}
