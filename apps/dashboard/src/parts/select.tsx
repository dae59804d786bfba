import type { ComponentProps, ReactNode } from "react";

interface Props<Choice> extends ComponentProps<"select"> {
  choices: readonly Choice[];
  label?(choice: Choice): string;
  onChoose(choice: NoInfer<Choice>): void;
}

export function Select<Choice extends string | number>(props: Props<Choice>): ReactNode {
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
