import { Minus, Plus } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { Button } from "./Button";

interface Props {
  less: string;
  more: string;
  keys: [string, string];
  disabled: boolean;
  onStep(step: 1 | -1): void;
  children: ComponentChildren;
}

export function Stepper({ less, more, keys, disabled, onStep, children }: Props) {
  const button = (step: 1 | -1) => (
    <Button
      icon={step > 0 ? Plus : Minus}
      label={step > 0 ? more : less}
      shortcut={keys[step > 0 ? 1 : 0]}
      disabled={disabled}
      onPress={() => onStep(step)}
    />
  );
  return (
    <span class="stepper">
      {button(-1)}
      <span>{children}</span>
      {button(1)}
    </span>
  );
}
