import { parseJson, stringifyJson } from "@spindl/contracts/client";
import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { JsonDialog } from "../parts/json-dialog.js";
import { Link } from "../parts/link.js";
import { Failure, Loading } from "../parts/states.js";
import { useSession } from "../session/session.js";
import { changeView, useSpool } from "./spool-context.js";
import { paramsOfLine } from "./view.js";

export function RecordDialog({ row }: { row: number }): ReactNode {
  const { client } = useSession();
  const { spool_id, partial, text_profile } = useSpool().spool;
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
    <JsonDialog
      title={`Record ${row}`}
      json={record.data}
      partial={partial}
      action={
        text_profile && (
          <Link className="button" to={paramsOfLine(spool_id, row)}>
            Show in the text
          </Link>
        )
      }
      onClose={() => changeView({ row: undefined })}
    >
      {record.error ? <Failure of={record} /> : <Loading />}
    </JsonDialog>
  );
}
