import { type ReactNode, useState } from "react";

/** A panel whose content is drawn, and so asks the service, only while it is open. */
export function SidePanel({ title, children }: { title: string; children: ReactNode }): ReactNode {
  // On a narrow screen the panel lies above the data, and would push that out of sight.
  const [open, setOpen] = useState(() => matchMedia("(min-width: 860px)").matches);
  return (
    <details className="card side-panel" open={open} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        <h2>{title}</h2>
      </summary>
      {open && children}
    </details>
  );
}
