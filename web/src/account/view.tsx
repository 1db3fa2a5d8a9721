import { UserRound } from "lucide-preact";
import type { PageProps, View } from "../app/views";
import { Form, PasswordField } from "./Form";
import { session } from "./session";

const RIGHTS = {
  viewer: "You may watch, and stop a vehicle in an emergency.",
  operator: "You may take a free vehicle and drive it.",
  supervisor: "You may drive, take a vehicle from another, and read the audit log.",
};

async function changePassword(field: (name: string) => string): Promise<void> {
  if (field("new") !== field("again")) throw new Error("The two new passwords differ.");
  await session.changePassword(field("current"), field("new"));
}

function Page({ station }: PageProps) {
  const [name, role] = [station.account.value ?? "", station.role.value];
  return (
    <div class="account-page">
      <section aria-label="Your account">
        <h2>{name}</h2>
        <p class="soft">
          Your role is {role}. {RIGHTS[role]}
        </p>
        {station.inControl.value && (
          <p data-tone="caution">
            Signing out, or changing your password, releases {station.watching.value} and stops it.
          </p>
        )}
        <Form action="Sign out" onSubmit={() => session.signOut()} />
      </section>
      <section aria-label="Your password">
        <h2>Change your password</h2>
        <p class="soft">
          Use 12 characters or more. This signs you out everywhere, and ends your tokens.
        </p>
        <Form action="Change password" onSubmit={changePassword}>
          {/* For password managers. */}
          <input hidden readOnly autocomplete="username" value={name} />
          <PasswordField label="Current password" name="current" />
          <PasswordField label="New password" name="new" isNew />
          <PasswordField label="New password again" name="again" isNew />
        </Form>
      </section>
    </div>
  );
}

export default {
  id: "account",
  title: "Account",
  icon: UserRound,
  order: 90,
  offered: (station) => station.account.value !== null,
  Page,
} satisfies View;
