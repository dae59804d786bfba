import type { Filter, SpoolDescription } from "@spindl/contracts/client";
import { createContext, useContext } from "react";
import { currentQuery, navigate } from "../address.js";
import { paramsOf, type Tab, type View, viewOf } from "./view.js";

export interface OpenSpool {
  spool: SpoolDescription;
  view: View & { tab: Tab };
  /** The columns that the table shows: the chosen ones, or else the default. */
  columns: string[];
}

export const SpoolContext = createContext<OpenSpool | undefined>(undefined);

export function useSpool(): OpenSpool {
  const open = useContext(SpoolContext);
  if (!open) throw new Error("useSpool needs a SpoolScreen above it.");
  return open;
}

/** Whatever changes which rows are shown, or their order, leads back to the first page. */
export function changeView(changes: Partial<View>, options?: { replace: boolean }): void {
  const reorders = ["filters", "match", "search", "sort", "size"].some((name) => name in changes);
  const view = viewOf(new URLSearchParams(currentQuery()));
  navigate(paramsOf({ ...view, ...(reorders && { offset: 0, line: undefined }), ...changes }), options);
}

/** Filters cannot say "any of these, and also that", so no click can narrow a view that matches any of several. */
export const canNarrow = ({ match, filters }: View): boolean => match === "all" || filters.length < 2;

/** The click that shows the records which a bar counts, where filters can say that. */
export function narrowing(view: View, filters: Filter[], changes?: Partial<View>): (() => void) | undefined {
  return canNarrow(view) ? () => changeView({ ...changes, match: "all", filters }) : undefined;
}
