import { type ReactNode, useState } from "react";
import { Button } from "./controls.js";

/** A web page served over plain HTTP from another machine has no `navigator.clipboard`. */
async function copy(text: string, within: HTMLElement): Promise<void> {
  if (navigator.clipboard) return navigator.clipboard.writeText(text);
  const area = within.appendChild(Object.assign(document.createElement("textarea"), { value: text }));
  area.select();
  const copied = document.execCommand("copy");
  area.remove();
  within.focus();
  if (!copied) throw new Error("The browser refused to copy.");
}

export function CopyButton({ text, children }: { text: string; children: string }): ReactNode {
  const [outcome, setOutcome] = useState<string>();
  const report = (words: string): void => {
    setOutcome(words);
    setTimeout(() => setOutcome(undefined), 1500);
  };
  return (
    <Button
      className="copy"
      onClick={({ currentTarget }) =>
        copy(text, currentTarget).then(
          () => report("Copied"),
          () => report("Not copied"),
        )
      }
    >
      <span>{children}</span>
      <output>{outcome}</output>
    </Button>
  );
}
