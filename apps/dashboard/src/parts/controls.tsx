import type { ComponentProps, ReactNode } from "react";

/** A button that does not submit the form that it stands in. */
export function Button(props: ComponentProps<"button">): ReactNode {
  return <button type="button" {...props} />;
}

type FindProps = ComponentProps<"input"> & { onText(text: string): void };

/** A box that narrows a list with each letter. */
export function FindBox({ onText, ...rest }: FindProps): ReactNode {
  return <input type="search" {...rest} onChange={(event) => onText(event.target.value)} />;
}

interface SelectProps<Choice> extends ComponentProps<"select"> {
  choices: readonly Choice[];
  label?(choice: Choice): string;
  onChoose(choice: NoInfer<Choice>): void;
}

export function Select<Choice extends string | number>(props: SelectProps<Choice>): ReactNode {
  const { choices, label = String, onChoose, ...rest } = props;
  return (
    <select {...rest} onChange={(event) => onChoose(choices[event.target.selectedIndex] as Choice)}>
      {choices.map((choice) => (
        <option key={choice} value={choice}>
          {label(choice)}
        </option>
      ))}
    </select>
  );
}
