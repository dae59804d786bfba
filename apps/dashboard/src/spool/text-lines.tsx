import type { Passage, TextLine } from "@spindl/contracts/client";
import { type ReactNode, useEffect, useRef } from "react";
import { counted } from "../format.js";
import { arrowKeys } from "../parts/arrow-keys.js";
import { Button } from "../parts/controls.js";
import { Link } from "../parts/link.js";
import { changeView, useSpool } from "./spool-context.js";
import { paramsOfLine } from "./view.js";

/** Stands for the part of a long line that is left out, and opens the whole line. */
function Omission({ line, chars }: { line: number; chars: number }): ReactNode {
  if (chars <= 0) return null;
  return (
    <Button className="omission" tabIndex={-1} onClick={() => changeView({ row: line })}>
      +{counted(chars, "character")}
    </Button>
  );
}

function LineText({ line, text, from, length, match, search }: TextLine & { search: string }): ReactNode {
  return (
    <span className="line-text">
      <Omission line={line} chars={from} />
      {text.slice(0, match)}
      {match !== undefined && (
        <>
          <mark>{text.slice(match, match + search.length)}</mark>
          {text.slice(match + search.length)}
        </>
      )}
      <Omission line={line} chars={length - from - text.length} />
    </span>
  );
}

/** Numbered lines. `search` is the literal text that their matches have, if any. */
export function TextLines({ passages, search }: { passages: Passage[]; search: string }): ReactNode {
  const { spool, view } = useSpool();
  const list = useRef<HTMLOListElement>(null);
  const headings = new Map(spool.text_profile?.outline?.headings.map(({ line, depth }) => [line, depth]));
  const lines = passages.flatMap((passage) => passage.lines);
  const chosen = lines.findIndex(({ line }) => line === view.line);

  useEffect(() => {
    const scroller = list.current;
    const link = scroller?.querySelector<HTMLElement>("[aria-current] a");
    if (!scroller || !link) return void scroller?.scrollTo({ top: 0 });
    // On a narrow screen the text may lie below the window.
    scroller.scrollIntoView({ block: "nearest" });
    // A line whose own number was clicked stays where it is.
    if (link === document.activeElement) return;
    scroller.scrollTo({ top: link.offsetTop - scroller.clientHeight / 5 });
    if (scroller.contains(document.activeElement) || document.activeElement === document.body) link.focus();
  }, [passages, view.line]);

  return (
    <ol ref={list} className="lines" aria-label="Lines">
      {lines.map((line, index) => (
        <li
          key={index}
          className={index > 0 && lines[index - 1]?.line !== line.line - 1 ? "after-gap" : undefined}
          data-heading={headings.get(line.line)}
          aria-current={index === chosen ? "location" : undefined}
        >
          <Link
            to={paramsOfLine(spool.spool_id, line.line)}
            aria-label={`Line ${line.line}`}
            {...arrowKeys(index, Math.max(chosen, 0))}
          >
            {line.line}
          </Link>
          {/* A passage that only matches the search's words has no literal text to mark. */}
          <LineText {...line} match={search ? line.match : undefined} search={search} />
        </li>
      ))}
    </ol>
  );
}
