import { type ReactNode, useEffect, useRef, useState } from "react";
import { counted } from "../format.js";
import { Button } from "./controls.js";
import { CopyButton } from "./copy-button.js";
import { Notes } from "./marks.js";

/** Laying out megabytes of text would freeze the tab, so a large record is shown a part at a time. */
const PART_CHARS = 200_000;
/** In indented JSON: the key at the start of a line. */
const KEY = /^( *"[^"\\]*(?:\\.[^"\\]*)*")(?=:)/m;

function Json({ text }: { text: string }): ReactNode {
  const [length, setLength] = useState(PART_CHARS);
  const pieces = text.slice(0, length).split(KEY);
  return (
    <div className="json">
      <pre>{pieces.map((piece, index) => (index % 2 === 1 ? <b key={index}>{piece}</b> : piece))}</pre>
      {text.length > length && (
        <Button onClick={() => setLength(length * 2)}>
          Show more ({counted(text.length - length, "character")} left)
        </Button>
      )}
    </div>
  );
}

interface Props {
  title: string;
  /** Indented JSON. Until it is there, the children are shown. */
  json?: string;
  partial?: string;
  action?: ReactNode;
  onClose(): void;
  children?: ReactNode;
}

export function JsonDialog({ title, json, partial, action, onClose, children }: Props): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog ref={dialog} className="record" aria-label={title} closedby="any" onClose={onClose}>
      <header className="row">
        <h2>{title}</h2>
        {action}
        {json && <CopyButton text={json}>Copy JSON</CopyButton>}
        <Button onClick={() => dialog.current?.close()}>Close</Button>
      </header>
      <Notes partial={partial} />
      {json ? <Json text={json} /> : children}
    </dialog>
  );
}
