/** Hexadecimal. `crypto.randomUUID` is missing on a plain-HTTP page at a LAN address. */
export function randomId(bytes: number): string {
  const random = crypto.getRandomValues(new Uint8Array(bytes));
  return Array.from(random, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

type Fact = "session" | "name" | "watching" | "controlling";

/** Who this tab is and what it was doing, kept through a reload. */
export class Identity {
  readonly #facts = new Map<Fact, string>();

  /** Without storage, as when the browser blocks it, the facts last until the page is left. */
  constructor(private readonly storage: Pick<Storage, "getItem" | "setItem"> | null) {
    if (!this.get("session")) this.renew();
  }

  get(fact: Fact): string {
    return this.#facts.get(fact) ?? this.storage?.getItem(`farhelm.${fact}`) ?? "";
  }

  set(fact: Fact, value: string): void {
    this.#facts.set(fact, value);
    this.storage?.setItem(`farhelm.${fact}`, value);
  }

  /** Become a new operator, who controls nothing. */
  renew(): void {
    this.set("session", randomId(16));
    this.set("name", `Operator ${randomId(2).toUpperCase()}`);
    this.set("controlling", "");
  }
}
