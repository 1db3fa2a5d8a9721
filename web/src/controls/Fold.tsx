import { useSignal } from "@preact/signals";
import { ChevronDown, ChevronRight } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useRef } from "preact/hooks";

interface Props {
  label: string;
  title?: string;
  class: string;
  /** Until the operator has chosen. */
  usuallyOpen: boolean;
  children: ComponentChildren;
}

/** A section whose heading folds it away. */
export function Fold({ label, title = label, usuallyOpen, children, ...props }: Props) {
  const chosen = useSignal<boolean | null>(null);
  const open = chosen.value ?? usuallyOpen;
  const section = useRef<HTMLElement>(null);
  useEffect(() => {
    if (chosen.value) section.current?.scrollIntoView({ block: "nearest" });
  }, [chosen.value]);
  const Icon = open ? ChevronDown : ChevronRight;
  return (
    <section ref={section} class={props.class} aria-label={label}>
      <h2 class="caption">
        <button
          type="button"
          class="fold"
          aria-expanded={open}
          onClick={({ detail, currentTarget }) => {
            if (detail > 0) currentTarget.blur();
            chosen.value = !open;
          }}
        >
          {title}
          <Icon size={14} aria-hidden="true" />
        </button>
      </h2>
      {open && children}
    </section>
  );
}
