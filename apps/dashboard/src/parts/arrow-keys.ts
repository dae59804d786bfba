import type { KeyboardEvent } from "react";

const STEPS: Record<string, number> = { ArrowUp: -1, ArrowLeft: -1, ArrowDown: 1, ArrowRight: 1 };

/** Makes a long run of buttons one stop for Tab, at the index `stop`, within which the arrow keys move. */
export function arrowKeys(
  index: number,
  stop = 0,
): { tabIndex: number; "data-arrows": true; onKeyDown: typeof move } {
  return { tabIndex: index === stop ? 0 : -1, "data-arrows": true, onKeyDown: move };
}

function move(event: KeyboardEvent<HTMLElement>): void {
  const step = STEPS[event.key];
  if (!step || event.altKey || event.metaKey) return;
  event.preventDefault();
  const run = event.currentTarget.closest("tbody, ol");
  const buttons = [...(run?.querySelectorAll<HTMLElement>("[data-arrows]") ?? [])];
  buttons[buttons.indexOf(event.currentTarget) + step]?.focus();
}
