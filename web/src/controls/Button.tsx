import type { LucideIcon } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { keyCap } from "../keyboard/keyCap";
import "./controls.css";

interface Props {
  onPress(): unknown;
  icon?: LucideIcon;
  /** The name of a button that shows only an icon. */
  label?: string;
  shortcut?: string;
  pressed?: boolean;
  disabled?: boolean;
  class?: string;
  children?: ComponentChildren;
}

export function Button({ icon: Icon, label, shortcut, children, onPress, ...props }: Props) {
  return (
    <button
      type="button"
      class={props.class ?? "button"}
      aria-label={label}
      aria-pressed={props.pressed}
      aria-keyshortcuts={shortcut}
      title={label && (shortcut ? `${label} (${shortcut})` : label)}
      disabled={props.disabled}
      onClick={(event) => {
        // After a mouse click, Enter should still mean "engage" and not "that button again".
        if (event.detail > 0) event.currentTarget.blur();
        onPress();
      }}
    >
      {Icon && <Icon size={16} aria-hidden="true" />}
      {children}
      {shortcut && !label && (
        <span aria-hidden="true">
          <kbd>{keyCap(shortcut)}</kbd>
        </span>
      )}
    </button>
  );
}
