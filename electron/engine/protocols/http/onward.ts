import type {
  Body,
  Link,
  OpenRequest,
  Patience,
  Protocol,
  Refusal,
  RemoteFile,
  Session,
} from "../protocol";
import { LeadsToFtp } from "./redirects";

/** An HTTP link, and the file on an FTP server if it redirects to one. */
export class Onward implements RemoteFile {
  detour: string | undefined;
  /** Asked without the detour, once its bytes have been taken. */
  #preferred: { file: RemoteFile; way: LeadsToFtp } | undefined;

  constructor(
    private readonly link: Link,
    private readonly http: RemoteFile,
    private readonly locate: Protocol["locate"],
  ) {}

  get host(): string {
    return (this.#preferred?.file ?? this.http).host;
  }

  get session(): Session | null {
    return this.http.session;
  }

  get redirects(): string[] {
    return this.http.redirects;
  }

  async open(request: OpenRequest): Promise<Body | Refusal> {
    const preferred = request.via ? undefined : this.#preferred;
    this.detour = undefined;
    const found = preferred?.way ?? (await this.http.open(request).catch(asWay));
    if (!(found instanceof LeadsToFtp)) return found;
    const file = preferred?.file ?? this.#fileAt(found);
    this.detour = `The link leads to the FTP server ${file.host}, which`;
    const avoid = (): void => (this.#preferred = undefined);
    // The link may lead to a better server next time.
    const answer = await file.open(request).catch((error: unknown) => {
      if (!request.signal.aborted) avoid();
      throw error;
    });
    if (answer.kind === "refusal") {
      if (answer.reason !== "busy") avoid();
      return answer;
    }
    const prefer = (): boolean => {
      this.#preferred = { file, way: found };
      return false;
    };
    return { ...answer, facts: { ...answer.facts, ...found.offer }, prefer, avoid };
  }

  async stat(request: Patience): ReturnType<RemoteFile["stat"]> {
    const found = await this.http.stat(request).catch(asWay);
    return found instanceof LeadsToFtp ? this.#fileAt(found).stat(request) : found;
  }

  rewind(): void {
    this.#preferred = undefined;
    this.http.rewind();
  }

  hangUp(): void {
    this.#preferred?.file.hangUp();
    this.http.hangUp();
  }

  #fileAt({ address }: LeadsToFtp): RemoteFile {
    return this.locate({ ...this.link, url: address, headers: [], post: undefined, session: null });
  }
}

function asWay(error: unknown): LeadsToFtp {
  if (error instanceof LeadsToFtp) return error;
  throw error;
}
