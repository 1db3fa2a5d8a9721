import type { LucideIcon } from "lucide-preact";
import type { ComponentChildren } from "preact";
import type { Hint } from "./hint";

export function Banner(props: Hint & { icon: LucideIcon; children?: ComponentChildren }) {
  return (
    <div class="banner floating" role="alert" data-tone={props.tone}>
      <props.icon size={18} aria-hidden="true" />
      <span>{props.text}</span>
      {props.children}
    </div>
  );
}
