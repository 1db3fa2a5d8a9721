import { useSignal } from "@preact/signals";
import type { ComponentChildren } from "preact";
import "../controls/controls.css";
import "./account.css";

interface FormProps {
  action: string;
  /** What it rejects with is shown. */
  onSubmit(field: (name: string) => string): Promise<unknown>;
  children?: ComponentChildren;
}

export function Form({ action, onSubmit, children }: FormProps) {
  const busy = useSignal(false);
  const problem = useSignal("");
  return (
    <form
      class="account-form"
      method="post"
      onSubmit={async (event) => {
        event.preventDefault();
        if (busy.value) return;
        const fields = new FormData(event.currentTarget);
        [busy.value, problem.value] = [true, ""];
        try {
          await onSubmit((name) => String(fields.get(name)));
        } catch (error) {
          problem.value = (error as Error).message;
        }
        busy.value = false;
      }}
    >
      {children}
      {problem.value && (
        <p role="alert" data-tone="danger">
          {problem.value}
        </p>
      )}
      <button type="submit" class="button primary" aria-busy={busy.value}>
        {action}
      </button>
    </form>
  );
}

export function PasswordField(props: { label: string; name: string; isNew?: boolean }) {
  return (
    <label>
      {props.label}
      <input
        type="password"
        name={props.name}
        autocomplete={props.isNew ? "new-password" : "current-password"}
        required
      />
    </label>
  );
}
