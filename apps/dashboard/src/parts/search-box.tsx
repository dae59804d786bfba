import { type ReactNode, useEffect, useRef, useState } from "react";

/** A search may read every record, so it waits for a pause in the typing. */
const PAUSE_MS = 300;

interface Props {
  label: string;
  search: string;
  maxLength?: number;
  /** Refining a search is one step in the history, and not one for each letter, so it is told to `replace`. */
  onSearch(search: string, options: { replace: boolean }): void;
}

export function SearchBox({ label, search, maxLength, onSearch }: Props): ReactNode {
  const [draft, setDraft] = useState<string>();
  const input = useRef<HTMLInputElement>(null);

  useEffect(() => {
    if (draft === undefined) return;
    const timer = setTimeout(() => {
      onSearch(draft, { replace: search !== "" });
      setDraft(undefined);
    }, PAUSE_MS);
    return () => clearTimeout(timer);
  }, [draft, search, onSearch]);

  useEffect(() => {
    const focusOnSlash = (event: KeyboardEvent): void => {
      if (event.key !== "/" || (event.target as Element).matches("input, textarea")) return;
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
      aria-label={label}
      aria-keyshortcuts="/"
      placeholder={`${label} (press /)`}
      maxLength={maxLength}
      value={draft ?? search}
      onChange={(event) => setDraft(event.target.value)}
    />
  );
}
