import type { ReactNode } from "react";
import { navigate } from "../address.js";
import { Button } from "../parts/controls.js";
import { Empty } from "../parts/states.js";
import { useSpool } from "./spool-context.js";
import { paramsOf } from "./view.js";

export function ResetButton(): ReactNode {
  const { spool, tab } = useSpool().view;
  return (
    <Button onClick={() => navigate(paramsOf({ spool, tab }))}>
      {tab === "text" ? "Show the whole text" : "Show all records"}
    </Button>
  );
}

export function NoMatch(): ReactNode {
  return (
    <Empty title="No records match">
      <ResetButton />
    </Empty>
  );
}
