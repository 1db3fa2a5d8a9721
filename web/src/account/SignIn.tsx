import { render } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { ask, isSignedOut } from "./api";
import { Form, PasswordField } from "./Form";
import { type Parting, type SessionFacts, takeParting } from "./session";

const RETRY_MS = 2000;

function SignIn({ parting, onDone }: { parting: Parting | null; onDone(): void }) {
  const name = useRef<HTMLInputElement>(null);
  // After a drive, keys may still be held down.
  useEffect(() => void (parting?.vehicle || name.current?.focus()), [parting]);
  const signIn = async (field: (name: string) => string) => {
    await ask("POST", "session", { name: field("name"), password: field("password") });
    await ask("GET", "session").catch((error) => {
      throw isSignedOut(error) ? new Error("The browser did not keep the cookie.") : error;
    });
    onDone();
  };
  return (
    <main class="sign-in">
      <div class="floating">
        <h1>
          <img src="/icon.svg" alt="" width="32" height="32" />
          Sign in to Farhelm
        </h1>
        {parting && (
          <p role="alert" class="parting" data-tone={parting.vehicle ? "caution" : undefined}>
            {parting.why}{" "}
            {parting.vehicle &&
              `You no longer have control of ${parting.vehicle}, and it stops by itself.`}
          </p>
        )}
        <Form action="Sign in" onSubmit={signIn}>
          <label>
            Name
            <input
              type="text"
              ref={name}
              name="name"
              autocomplete="username"
              autocapitalize="none"
              required
            />
          </label>
          <PasswordField label="Password" name="password" />
        </Form>
        {!isSecureContext && (
          <p data-tone="caution">This page is not on HTTPS, so others may read your password.</p>
        )}
        <p class="soft">
          The tower printed the first password when it first started. To set a lost one, run{" "}
          <code>farhelm user passwd</code> there.
        </p>
      </div>
    </main>
  );
}

/** Resolves once the tower knows who this is, and leaves `root` empty. */
export async function signedIn(root: HTMLElement): Promise<SessionFacts> {
  const parting = takeParting();
  for (;;) {
    try {
      const facts = await ask<SessionFacts>("GET", "session");
      render(null, root);
      return facts;
    } catch (error) {
      await new Promise<void>((again) => {
        if (isSignedOut(error)) return render(<SignIn parting={parting} onDone={again} />, root);
        render(<main class="sign-in">{(error as Error).message} Trying again.</main>, root);
        setTimeout(again, RETRY_MS);
      });
    }
  }
}
