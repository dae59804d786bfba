import { type ReactNode, useEffect, useRef, useState } from "react";
import { changeView, useSpool } from "./spool-context.js";

/** Each search reads every record, so it waits for a pause in the typing. */
const PAUSE_MS = 300;

export function SearchBox(): ReactNode {
  const { search } = useSpool().view;
  const [draft, setDraft] = useState<string>();
  const input = useRef<HTMLInputElement>(null);

  useEffect(() => {
    if (draft === undefined) return;
    const timer = setTimeout(() => {
      // Refining a search is one step in the history, not one for each letter.
      changeView({ search: draft }, { replace: search !== "" });
      setDraft(undefined);
    }, PAUSE_MS);
    return () => clearTimeout(timer);
  }, [draft, search]);

  useEffect(() => {
    const focusOnSlash = (event: KeyboardEvent): void => {
      if (event.key !== "/" || event.target instanceof HTMLInputElement) return;
      event.preventDefault();
      input.current?.select();
    };
    addEventListener("keydown", focusOnSlash);
    return () => removeEventListener("keydown", focusOnSlash);
  }, []);

  return (
    <input
      ref={input}
      type="search"
      className="search"
      aria-label="Search records"
      aria-keyshortcuts="/"
      placeholder="Search records (press /)"
      value={draft ?? search}
      onChange={(event) => setDraft(event.target.value)}
    />
  );
}
