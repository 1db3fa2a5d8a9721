import { X } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { Button } from "./Button";

interface Props {
  title: string;
  class?: string;
  closeLabel: string;
  onClose(): void;
  children: ComponentChildren;
}

/** Not modal, so that the stop button stays within reach. */
export function Dialog({ title, closeLabel, onClose, children, ...props }: Props) {
  const section = useRef<HTMLElement>(null);
  // Tab then leads into it, and not through the whole page first.
  useLayoutEffect(() => section.current?.focus(), []);
  return (
    <section
      ref={section}
      tabIndex={-1}
      class={`dialog floating ${props.class ?? ""}`}
      role="dialog"
      aria-label={title}
    >
      <header>
        <h2>{title}</h2>
        <Button icon={X} label={closeLabel} onPress={onClose} />
      </header>
      {children}
    </section>
  );
}
