import { checkLimit, messageOf } from "@spindl/contracts";
import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useEffect, useRef } from "react";
import { navigate } from "../address.js";
import { Button } from "../parts/controls.js";
import { Notes } from "../parts/marks.js";
import { useSession } from "../session/session.js";

/** Stores files that are chosen here, or dropped anywhere in the window. */
export function LoadFiles(): ReactNode {
  const { client } = useSession();
  const chooser = useRef<HTMLInputElement>(null);
  async function store(file: File): Promise<{ spoolIds: string[]; notes: string[] }> {
    try {
      checkLimit("upload_bytes", file.size);
      if (file.size === 0) throw new Error("It is empty.");
      const request = {
        format: "file",
        source_server: "spindl",
        source_tool: "load",
        label: file.name,
      } as const;
      const { spools, notes } = await client.create(request, new Uint8Array(await file.arrayBuffer()));
      // Leaves out the notes that a spool's own screen shows.
      const untold = notes.filter((note) => !spools.some((spool) => spool.notes.includes(note)));
      return {
        spoolIds: spools.map(({ spool_id }) => spool_id),
        notes: untold.map((note) => `${file.name}: ${note}`),
      };
    } catch (error) {
      return { spoolIds: [], notes: [`${file.name} was not loaded. ${messageOf(error)}`] };
    }
  }
  const { mutate, isPending, data } = useMutation({
    async mutationFn(files: File[]) {
      const stored = [];
      for (const file of files) stored.push(await store(file));
      const [spoolIds, notes] = [stored.flatMap((one) => one.spoolIds), stored.flatMap((one) => one.notes)];
      // Several spools are best seen in the list, and a note has to be read first.
      if (spoolIds.length === 1 && notes.length === 0) navigate({ spool: spoolIds[0] });
      return notes;
    },
  });
  useEffect(() => {
    const listening = new AbortController();
    function onDrag(event: DragEvent): void {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      if (event.type === "drop") mutate([...event.dataTransfer.files]);
    }
    for (const type of ["dragover", "drop"] as const) addEventListener(type, onDrag, listening);
    return () => listening.abort();
  }, [mutate]);

  return (
    <section className="card stack" aria-label="Load files">
      <div className="row">
        <Button onClick={() => chooser.current?.click()}>Choose files</Button>
        <span className="muted" aria-live="polite">
          {isPending ? "Finding the tables…" : "or drop a CSV, JSON, xlsx, PDF or log file on this page"}
        </span>
      </div>
      <input
        ref={chooser}
        type="file"
        multiple
        hidden
        onChange={({ target }) => {
          mutate([...(target.files ?? [])]);
          target.value = "";
        }}
      />
      <Notes notes={data} />
    </section>
  );
}
