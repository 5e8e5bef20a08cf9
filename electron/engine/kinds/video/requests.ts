import { setTimeout as sleep } from "node:timers/promises";
import type { ConnectionDetails } from "../../../../shared/model";
import { SluiceError } from "../../../../shared/problems";
import type { ByteRange } from "../../../../shared/ranges";
import { KiB, SECOND } from "../../../../shared/units";
import { backoff } from "../../backoff";
import { untilAborted } from "../../concurrency";
import { HostFull } from "../../net/errors";
import { SpeedMeter } from "../../net/speed-meter";
import type { Throttle } from "../../net/throttle";
import type { Body, Refusal, RemoteFile, Session } from "../../protocols/protocol";
import type { DownloadRecord } from "../../store/record";
import type { Services } from "../job";
import { linkOf } from "../link";
import { Gate } from "./gate";

const PATIENCE_MS = 15 * SECOND;
/** Under a speed limit, more connections would only leave more segments half done. */
const RATE_FOR_CONNECTION = 512 * KiB;
const CROWD_TRIES = 8;

export class Refused extends SluiceError {
  constructor(readonly refusal: Refusal) {
    const { code, message, ...particulars } = refusal.problem;
    super(code, message, particulars);
  }
}

export interface Pacing {
  throttle: Throttle;
  meter: SpeedMeter;
}

/** Makes a video's many requests as one visitor: with its cookies, within its limits and its hosts' budgets. */
export class Requests {
  cookies: Session["cookies"];
  /** The manifest's address, whose query some servers want on each segment too. */
  manifest: URL | undefined;
  /** Servers that prepare segments on demand are given longer after each silence. */
  #patienceMs = PATIENCE_MS;
  #sendsToken = false;
  #latest: RemoteFile | undefined;
  #lastId = 0;
  readonly #open = new Set<{ id: number; host: string; meter: SpeedMeter }>();
  readonly #connections = new Gate(() => this.width);

  constructor(
    private readonly services: Services,
    private readonly record: DownloadRecord,
    readonly signal: AbortSignal,
    private readonly pacing?: Pacing,
  ) {
    this.cookies = record.secrets.session?.cookies ?? [];
  }

  /** How many may run at once. */
  get width(): number {
    const { limiter, hosts } = this.services;
    const most = this.record.connections ?? this.services.settings().connections;
    const limit = this.pacing ? limiter.limitOf(this.pacing.throttle) : 0;
    const host = this.#latest?.host;
    const room = host ? this.#open.size + hosts.room(host, most) : most;
    return Math.max(
      1,
      Math.min(most, room, limit > 0 ? Math.ceil(limit / RATE_FOR_CONNECTION) + 1 : most),
    );
  }

  describe(position: number): ConnectionDetails[] {
    return [...this.#open].map(({ id, host, meter }) => ({
      id,
      host,
      position,
      speed: meter.calmSpeed(),
    }));
  }

  hangUp(): void {
    this.#latest?.hangUp();
  }

  /** Hands `use` a reply, and a way to take its bytes at the pace that is allowed. */
  ask<Result>(
    url: string,
    range: ByteRange | undefined,
    use: (body: Body, pour: (sink: (bytes: Buffer) => void) => Promise<void>) => Promise<Result>,
  ): Promise<Result> {
    return this.#connections.hold(1, this.signal, async () => {
      const connection = {
        id: ++this.#lastId,
        host: new URL(url).host,
        meter: new SpeedMeter(500),
      };
      let body: Body | undefined;
      this.#open.add(connection);
      try {
        const reply = (body = await this.#openWithToken(url, range));
        return await use(reply, (sink) => this.#pour(reply, connection.meter, sink));
      } catch (error) {
        if (error instanceof SluiceError && error.code === "connection-lost" && !body)
          this.#patienceMs = Math.min(8 * PATIENCE_MS, this.#patienceMs + PATIENCE_MS);
        throw error;
      } finally {
        body?.stream.cancel();
        this.#open.delete(connection);
      }
    });
  }

  async #openWithToken(url: string, range: ByteRange | undefined): Promise<Body> {
    const signed = this.#withToken(url);
    const ways = signed === url ? [url] : this.#sendsToken ? [signed, url] : [url, signed];
    let refusal: Refusal | undefined;
    for (const way of ways) {
      const answer = await this.#openInTurn(way, range);
      if (answer.kind === "body" && ways.length > 1) this.#sendsToken = way === signed;
      if (answer.kind === "body") return answer;
      refusal ??= answer;
      if (!/^(forbidden|gone|sign-in|range-refused)$/.test(answer.reason)) break;
    }
    throw refusal && new Refused(refusal);
  }

  /** The link with those of the manifest's parameters that it lacks, if it is on the manifest's origin. */
  #withToken(link: string): string {
    const { manifest } = this;
    if (!manifest?.search || !link.startsWith(`${manifest.origin}/`)) return link;
    const own = new URL(link).searchParams;
    const lacking = manifest.search
      .slice(1)
      .split("&")
      .filter((pair) => !own.has(pair.split("=", 1)[0] ?? ""));
    const [bare = ""] = link.split("#", 1);
    return lacking.length > 0
      ? `${bare}${bare.includes("?") ? "&" : "?"}${lacking.join("&")}`
      : link;
  }

  async #openInTurn(url: string, range: ByteRange | undefined): Promise<Body | Refusal> {
    const { services, signal, cookies } = this;
    const { hosts, protocols } = services;
    const remote = protocols.locate({
      ...linkOf(this.record, url),
      session: { target: null, cookies },
    });
    this.#latest = remote;
    for (let tries = 0; ;) {
      const answer = await hosts
        .inTurn(remote.host, signal, Infinity, () =>
          remote.open({ range, signal, patienceMs: this.#patienceMs }),
        )
        .catch((error: unknown) => {
          if (!(error instanceof HostFull && this.#open.size > 1)) throw error;
        });
      if (!answer) continue;
      const received = remote.session?.cookies ?? [];
      if (String(received) !== String(cookies)) this.cookies = received;
      const isCrowd =
        answer.kind === "refusal" && answer.reason === "busy" && hosts.stepDown(answer.host);
      if (!isCrowd || ++tries > CROWD_TRIES) return answer;
      // Others that were turned away lower the limit further meanwhile.
      await sleep(backoff(tries, 100, SECOND), undefined, { signal });
    }
  }

  async #pour({ stream }: Body, own: SpeedMeter, sink: (bytes: Buffer) => void): Promise<void> {
    const { throttle, meter } = this.pacing ?? {};
    const resume = (): void => stream.resume();
    await stream.pipe((bytes) => {
      sink(bytes);
      own.total += bytes.length;
      if (!throttle || !meter) return;
      meter.total += bytes.length;
      throttle.credit -= bytes.length;
      if (throttle.isOpen) return;
      stream.pause();
      throttle.wait(resume);
    });
    // A small segment arrives whole before it can be held back, so its time is served afterwards.
    if (throttle && !throttle.isOpen)
      await untilAborted(new Promise<void>((resolve) => throttle.wait(resolve)), this.signal);
  }
}
