import { BlockList, isIP } from "node:net";
import { SluiceError } from "../../../shared/problems";
import { parseProxy } from "../../../shared/request";
import { bareHost, portOf } from "./address";

function inSubnet(host: string, subnet: string): boolean {
  const [address = "", bits] = subnet.split("/");
  const family = isIP(address) === 6 ? "ipv6" : "ipv4";
  try {
    const list = new BlockList();
    list.addSubnet(address, Number(bits), family);
    return list.check(host, family);
  } catch {
    return false;
  }
}

function isExempt(url: URL, entry: string): boolean {
  const host = bareHost(url);
  if (entry === "*" || entry === host) return true;
  if (entry.includes("/")) return inSubnet(host, entry);
  const [, name = "", port] = /^(?:\*?\.)?\[?(.*?)\]?(?::(\d+))?$/.exec(entry) ?? [];
  if (port !== undefined && Number(port) !== portOf(url)) return false;
  return name !== "" && (host === name || (isIP(host) === 0 && host.endsWith(`.${name}`)));
}

/** The proxy that `HTTP_PROXY`, `HTTPS_PROXY`, `FTP_PROXY`, `ALL_PROXY` and `NO_PROXY` name for a link. */
export function proxyFromEnvironment(url: URL, env: NodeJS.ProcessEnv): string | null {
  const read = (name: string): string => env[name] || env[name.toUpperCase()] || "";
  const ofFtp = url.protocol.startsWith("ftp") ? read("ftp_proxy") : "";
  const proxy = read(`${url.protocol.slice(0, -1)}_proxy`) || ofFtp || read("all_proxy");
  if (!proxy) return null;
  const exemptions = read("no_proxy")
    .toLowerCase()
    .split(/[\s,]+/);
  return exemptions.some((entry) => isExempt(url, entry)) ? null : proxy;
}

/** A proxy that cannot be used is an error: going direct instead could expose the user. */
export function requireProxy(address: string): URL {
  const proxy = parseProxy(address);
  if (proxy) return proxy;
  throw new SluiceError("proxy-refused", "The system's proxy is neither HTTP nor SOCKS5.");
}
