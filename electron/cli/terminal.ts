/** Names and messages hold text from servers, which must not be able to steer the terminal. */
export const plain = (text: string): string =>
  text.replaceAll(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, "\ufffd");

export function warn(message: string): void {
  process.stderr.write(`sluice: ${plain(message)}\n`);
}

export function print(line: string): void {
  process.stdout.write(`${line}\n`);
}

export const EXIT = { ok: 0, failed: 1, usage: 2, interrupted: 130 } as const;

export async function askYesOrNo(question: string): Promise<boolean> {
  process.stderr.write(`sluice: ${plain(question)} [y/N] `);
  const { createInterface } = process.getBuiltinModule("node:readline");
  const lines = createInterface({ input: process.stdin, terminal: false });
  const answer = await new Promise<string>((resolve) =>
    lines.once("line", resolve).once("close", () => resolve("")),
  );
  lines.close();
  return /^\s*y/i.test(answer);
}
