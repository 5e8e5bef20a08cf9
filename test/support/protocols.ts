import { onTestFinished, vi } from "vitest";
import { Credentials } from "../../electron/engine/net/credentials";
import { Network } from "../../electron/engine/net/network";
import { Protocols } from "../../electron/engine/protocols";
import type { Body, OpenRequest } from "../../electron/engine/protocols/protocol";
import type { ByteRange } from "../../shared/ranges";
import { DEFAULT_SETTINGS, type SettingsPatch } from "../../shared/settings";
import { definedIn } from "../../shared/validate";
import { scratch } from "./engine";

/** For the rest of the test, Sluice sees this home folder, and no SSH agent but the one given. */
export function stubHome(home = scratch(), agent = "") {
  vi.stubEnv("HOME", home);
  vi.stubEnv("USERPROFILE", home);
  vi.stubEnv("SSH_AUTH_SOCK", agent);
  onTestFinished(() => void vi.unstubAllEnvs());
  return home;
}

export async function read({ stream }: Body) {
  const chunks: Buffer[] = [];
  await stream.pipe((chunk) => chunks.push(Buffer.from(chunk)));
  return Buffer.concat(chunks);
}

/** The protocols without an engine around them. Their connections are closed after the test. */
export function clientOf(patch: SettingsPatch = {}) {
  const settings = () => ({ ...DEFAULT_SETTINGS, ...definedIn(patch) });
  const network = new Network({ settings, systemProxy: async () => null });
  const protocols = new Protocols(network, new Credentials(settings));
  onTestFinished(() => protocols.reset());

  function locate(url: string) {
    const file = protocols.locate({
      url,
      home: new URL(url),
      headers: [],
      logins: {},
      usesNetrc: false,
      proxy: "",
      session: null,
      isResuming: false,
    });
    const patience = { patienceMs: 10_000, signal: new AbortController().signal };
    const ask = (request: Partial<OpenRequest> = {}) => file.open({ ...patience, ...request });
    const open = async (range?: ByteRange) => {
      const answer = await ask({ range });
      if (answer.kind !== "body") throw new Error(answer.problem.message);
      return answer;
    };
    return {
      ask,
      open,
      text: async () => String(await read(await open())),
      stat: () => file.stat(patience),
      list: () => file.list!(patience),
      openRequests: () => network.hosts.openTo(file.host),
    };
  }
  return { locate };
}
