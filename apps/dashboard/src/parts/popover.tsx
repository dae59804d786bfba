import { type ReactNode, useEffect, useLayoutEffect, useRef, useState } from "react";
import { Button } from "./controls.js";

interface Props {
  label: ReactNode;
  className?: string;
  children(close: () => void): ReactNode;
}

const MARGIN = 12;

/** A button and its panel, which takes the focus and closes on Escape or on anything done outside. */
export function Popover({ label, className, children }: Props): ReactNode {
  const [open, setOpen] = useState(false);
  const button = useRef<HTMLButtonElement>(null);
  const panel = useRef<HTMLDivElement>(null);
  const close = (): void => {
    setOpen(false);
    button.current?.focus();
  };

  useLayoutEffect(() => {
    if (!open || !panel.current) return;
    const overflow = panel.current.getBoundingClientRect().right + MARGIN - document.body.clientWidth;
    panel.current.style.left = `${Math.min(0, -overflow)}px`;
    (panel.current.querySelector<HTMLElement>("input, button") ?? panel.current).focus();
  }, [open]);

  useEffect(() => {
    if (!open) return;
    const listening = new AbortController();
    const closeIfOutside = ({ target }: Event): void => {
      if (!button.current?.parentElement?.contains(target as Node)) setOpen(false);
    };
    addEventListener("pointerdown", closeIfOutside, listening);
    addEventListener("focusin", closeIfOutside, listening);
    return () => listening.abort();
  }, [open]);

  return (
    <div className="popover">
      <Button ref={button} className={className} aria-expanded={open} onClick={() => setOpen(!open)}>
        {label}
      </Button>
      {open && (
        <div
          ref={panel}
          role="dialog"
          tabIndex={-1}
          className="panel stack"
          onKeyDown={(event) => event.key === "Escape" && close()}
        >
          {children(close)}
        </div>
      )}
    </div>
  );
}
