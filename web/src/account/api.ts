/** The message is fit for the operator. */
class TowerError extends Error {
  constructor(
    message: string,
    /** 0 if there was no answer. */
    readonly status = 0,
  ) {
    super(message);
  }
}

const PATIENCE_MS = 15_000;

/** One request under /api/v1. Rejects with a TowerError. */
export async function ask<Answer = void>(
  method: string,
  route: string,
  body?: object,
): Promise<Answer> {
  const response = await fetch(`/api/v1/${route}`, {
    method,
    signal: AbortSignal.timeout(PATIENCE_MS),
    ...(body && { headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) }),
  }).catch(() => {
    throw new TowerError("The tower cannot be reached.");
  });
  const answer = await response.json().catch(() => undefined);
  if (response.ok) return answer;
  const text = answer?.detail ?? `The tower has refused this, with status ${response.status}.`;
  throw new TowerError(String(text), response.status);
}

export const isSignedOut = (error: unknown) => error instanceof TowerError && error.status === 401;
