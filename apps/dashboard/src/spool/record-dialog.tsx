import { parseJson, stringifyJson } from "@spindl/contracts/client";
import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useEffect, useRef, useState } from "react";
import { counted } from "../format.js";
import { CopyButton } from "../parts/copy-button.js";
import { Answer } from "../parts/states.js";
import { useSession } from "../session/session.js";
import { changeView, useSpool } from "./spool-context.js";

/** Laying out megabytes of text would freeze the page, so a large record is shown a part at a time. */
const PART_CHARS = 200_000;
/** In indented JSON: the key at the start of a line. */
const KEY = /^( *"[^"\\]*(?:\\.[^"\\]*)*")(?=:)/m;

function Json({ text }: { text: string }): ReactNode {
  const [length, setLength] = useState(PART_CHARS);
  const pieces = text.slice(0, length).split(KEY);
  return (
    <>
      <pre>{pieces.map((piece, index) => (index % 2 === 1 ? <b key={index}>{piece}</b> : piece))}</pre>
      {text.length > length && (
        <button type="button" onClick={() => setLength(length * 2)}>
          Show more ({counted(text.length - length, "character")} left)
        </button>
      )}
    </>
  );
}

export function RecordDialog({ row }: { row: number }): ReactNode {
  const { client } = useSession();
  const { spool_id } = useSpool().spool;
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => dialog.current?.showModal(), []);
  const record = useQuery({
    queryKey: ["record", spool_id, row],
    async queryFn({ signal }) {
      let text = "";
      for (let offset: number | null = 0; offset !== null; ) {
        const slice = await client.read({ spool_id, row, offset, length: 1_000_000 }, { signal });
        text += slice.text;
        offset = slice.next_offset;
      }
      return stringifyJson(parseJson(text), 2);
    },
  });

  return (
    <dialog
      ref={dialog}
      className="record"
      aria-label={`Record ${row}`}
      closedby="any"
      onClose={() => changeView({ row: undefined })}
    >
      <header className="row">
        <h2>Record {row}</h2>
        {record.data && <CopyButton text={record.data}>Copy JSON</CopyButton>}
        <button type="button" onClick={() => dialog.current?.close()}>
          Close
        </button>
      </header>
      <Answer of={record}>{(text) => <Json text={text} />}</Answer>
    </dialog>
  );
}
