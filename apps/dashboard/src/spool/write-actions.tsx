import { useMutation, useQueryClient } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { navigate } from "../address.js";
import { counted } from "../format.js";
import { Button } from "../parts/controls.js";
import { Popover } from "../parts/popover.js";
import { Failure } from "../parts/states.js";
import { useSession } from "../session/session.js";
import { useSpool } from "./spool-context.js";

const DAY_SECONDS = 86_400;

export function WriteActions(): ReactNode {
  const { client } = useSession();
  const { spool } = useSpool();
  const cache = useQueryClient();
  const { spool_id } = spool;
  const pinned = spool.expires_at === null;
  const retain = useMutation({
    mutationFn: () => client.retain({ spool_id, ttl_seconds: pinned ? DAY_SECONDS : 0 }),
    onSuccess: (info) => cache.setQueryData(["spool", spool_id], { ...spool, ...info }),
  });
  const remove = useMutation({
    mutationFn: () => client.delete({ spool_id }),
    onSuccess() {
      cache.removeQueries({ queryKey: ["overview"] });
      navigate({}, { replace: true });
    },
  });

  return (
    <>
      <Button
        title={pinned ? "Let it expire in 24 hours" : "Keep it until it is deleted"}
        onClick={() => retain.mutate()}
      >
        {pinned ? "Unpin" : "Pin"}
      </Button>
      <Popover label="Delete" className="danger">
        {(close) => (
          <>
            <p>
              Delete these {counted(spool.total_records, "record")}? Models can then no longer query them.
            </p>
            <div className="row">
              <Button onClick={close}>Keep</Button>
              <Button className="danger" disabled={remove.isPending} onClick={() => remove.mutate()}>
                Delete for good
              </Button>
            </div>
            <Failure of={remove} />
          </>
        )}
      </Popover>
      <Failure of={retain} />
    </>
  );
}
