import type { Socket } from "node:net";
import type { Duplex } from "node:stream";
import ssh2, { type AuthHandlerMiddleware } from "ssh2";
import { SluiceError } from "../../../../shared/problems";
import { networkError } from "../../net/errors";
import type { Route } from "../../net/line";
import { SERVICE_NAMES, serviceOf } from "../../net/service";
import { diallerFor } from "../file-server/dial";
import type { Errand } from "../file-server/errand";
import { quoted } from "../file-server/paths";
import { busy, wantsLogin } from "../file-server/refused";
import { HostKeyCheck } from "./host-key";
import { Session } from "./session";
import { SignIn, type User } from "./sign-in";

/** Reasons for a disconnection (RFC 4253, 11.1). */
const TOO_MANY_CONNECTIONS = 12;

type SshError = Error & { level?: string; code?: unknown };

function explain(error: SshError, url: URL, signIn: SignIn): SluiceError {
  const { level, code, message } = error;
  if (level === "client-authentication" || /authentication fail/i.test(message))
    return signIn.refusal();
  if (code === TOO_MANY_CONNECTIONS || /too many|maximum/i.test(message))
    return busy(url, `(${quoted(message)})`);
  const lacking = /no matching (.*)/i.exec(message)?.[1];
  return lacking
    ? new SluiceError("link-refused", `${url.host} shares no ${lacking} with Sluice.`)
    : networkError(error, url.host);
}

/** What a server's first words say against it. */
function faultOfGreeting(opening: string, url: URL): SluiceError | undefined {
  if (/^(Exceeded MaxStartups|Not allowed at this time)/.test(opening))
    return busy(url, `(${quoted(opening)})`);
  const service = serviceOf(opening);
  if (!service || service === "ssh") return undefined;
  const advice = service === "ftp" ? " FTP over TLS is ftpes://." : "";
  return new SluiceError(
    "link-refused",
    `${url.host} speaks ${SERVICE_NAMES[service]} on this port, not SSH.${advice}`,
  );
}

/** ssh2 starts to sign in only once `hostVerifier` has accepted the key and the server has proved it. */
function openChannel(
  client: ssh2.Client,
  socket: Socket,
  errand: Errand,
  check: HostKeyCheck,
  signIn: SignIn,
): Promise<Duplex> {
  const { url } = errand;
  return new Promise((resolve, reject) => {
    socket.pause().once("data", (bytes: Buffer) => {
      const fault = faultOfGreeting(bytes.toString("latin1", 0, 40), url);
      if (fault) reject(fault);
    });
    client.on("error", (error: SshError) => {
      // Without an agent, the next way is tried.
      if (error.level !== "agent") reject(explain(error, url, signIn));
    });
    client.on("close", () => reject(networkError(null, url.host)));
    client.on("change password", () => reject(wantsLogin(url, "wants the password changed first")));
    client.once("ready", () =>
      client.subsys("sftp", (error, channel) => {
        if (!error) resolve(channel);
        else if (!socket.writable) reject(networkError(null, url.host));
        else
          reject(
            new SluiceError("link-refused", `${url.host} lets you in, but does not offer SFTP.`),
          );
      }),
    );
    let accepted: Buffer | undefined;
    const hostVerifier = (key: Buffer): boolean => {
      // It is asked again whenever the keys are renewed.
      const fault = accepted?.equals(key) ? undefined : check.faultOf(key);
      if (fault) reject(fault);
      else accepted = Buffer.from(key);
      return !fault;
    };
    const authHandler: AuthHandlerMiddleware = (offered, _isPartial, next) => {
      errand.heard();
      const method = signIn.next(offered);
      if (method) next(method);
      else reject(signIn.refusal());
    };
    client.connect({
      sock: socket,
      username: signIn.username,
      algorithms: { serverHostKey: check.algorithms },
      hostVerifier,
      authHandler,
      // The errand has its own patience.
      readyTimeout: 0,
    });
  });
}

async function connectOnce(
  errand: Errand,
  route: Route,
  check: HostKeyCheck,
  signIn: SignIn,
): Promise<Session> {
  const client = new ssh2.Client();
  // With AES-GCM, ssh2 deciphers each read at once and keeps no hold of it.
  let mayLend = false;
  client.on("handshake", ({ sc }) => (mayLend = sc.cipher.includes("-gcm")));
  const dialler = diallerFor(route, { mayLend: () => mayLend, isPaused: () => false });
  try {
    const socket = await errand.wait(dialler.dial());
    const channel = await errand.wait(openChannel(client, socket, errand, check, signIn));
    route.history.hasAnswered = true;
    const session = new Session(channel, errand.url, () => {
      client.end();
      dialler.cancel();
    });
    client.on("error", () => session.close()).on("close", () => session.close());
    await errand.wait(session.start());
    return session;
  } catch (error) {
    dialler.cancel();
    throw error;
  }
}

/** Opens an SSH connection with one SFTP channel, which even `MaxSessions 1` allows. */
export async function connect(errand: Errand, route: Route, user: User): Promise<Session> {
  const check = await HostKeyCheck.for(route);
  let firstFault: unknown;
  for (;;) {
    const signIn = new SignIn(errand.url, user);
    check.hasTypesLeft = false;
    try {
      return await connectOnce(errand, route, check, signIn);
    } catch (error) {
      firstFault ??= error;
      if (!check.hasTypesLeft) throw signIn.hasBegun ? error : firstFault;
    }
  }
}
