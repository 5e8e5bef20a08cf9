import { duplicateFinder, isPost } from "../../shared/duplicates";
import { nameFromUrl } from "../../shared/file-name";
import type { Download } from "../../shared/model";
import { type AddRequest, type DownloadEdit, parseProxy } from "../../shared/request";
import { count, shortLink } from "../format";
import type { PickerItem } from "../ui/use-picks";

export interface Candidate extends PickerItem {
  request: AddRequest;
  duplicate: Download | undefined;
}

/** What comes along with a link, such as the cookies of a cURL command. */
export function baggageOf(request: AddRequest): string[] {
  const { headers, mirrors, checksum, pieces, login } = request;
  return [
    headers?.length ? count(headers.length, "header") : "",
    login ? "a sign-in" : "",
    mirrors?.length ? count(mirrors.length, "mirror") : "",
    checksum || pieces ? "a checksum" : "",
  ].filter(Boolean);
}

export const SENDS_FORM = "Sends form data (POST)";

function flagOf(request: AddRequest, duplicate: Download | undefined): string {
  const { dir, subfolders, proxy } = request;
  const repeat = duplicate?.state.kind === "done" ? "Already downloaded" : "Already in the list";
  const folder = [dir, ...(subfolders ?? [])].filter(Boolean).join("/");
  const route = proxy && `Through the proxy ${parseProxy(proxy)?.host}`;
  const form = isPost(request) && SENDS_FORM;
  return [duplicate && repeat, form, folder && `Saved to ${folder}`, route]
    .filter(Boolean)
    .join(" · ");
}

export function candidatesOf(
  requests: readonly AddRequest[],
  listed: Iterable<Download>,
): Candidate[] {
  if (requests.length === 0) return [];
  const findDuplicate = duplicateFinder(listed);
  return requests.map((request) => {
    const duplicate = findDuplicate(request);
    let { name } = request;
    return {
      request,
      duplicate,
      detail: shortLink(request.url),
      flag: flagOf(request, duplicate),
      // Of a long list, only the rows in view need theirs.
      get name() {
        return (name ||= nameFromUrl(request.url));
      },
    };
  });
}

/** What the user filled in wins, but their headers and mirrors join those that the link brought. */
export function withOptions(request: AddRequest, options: DownloadEdit): AddRequest {
  const merged = { ...request, ...options };
  if (request.headers && options.headers) {
    const replaced = new Set(options.headers.map(([name]) => name.toLowerCase()));
    const kept = request.headers.filter(([name]) => !replaced.has(name.toLowerCase()));
    merged.headers = [...kept, ...options.headers];
  }
  if (request.mirrors && options.mirrors) merged.mirrors = [...request.mirrors, ...options.mirrors];
  return merged;
}
