// The query string is the only home of a view's state, so that any view can be reloaded, shared or gone back to.
import { useMemo, useSyncExternalStore } from "react";

export type Params = Record<string, string | number | undefined>;

function subscribe(onChange: () => void): () => void {
  addEventListener("popstate", onChange);
  return () => removeEventListener("popstate", onChange);
}

export function useParams(): URLSearchParams {
  const search = useSyncExternalStore(subscribe, () => location.search);
  return useMemo(() => new URLSearchParams(search), [search]);
}

export function hrefOf(params: Params): string {
  const given = Object.entries(params).filter(([, value]) => value !== undefined);
  return `./${given.length > 0 ? "?" : ""}${new URLSearchParams(given as string[][])}`;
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
