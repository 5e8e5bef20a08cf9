import { isPost } from "../../shared/duplicates";
import type { AddRequest, DownloadEdit } from "../../shared/request";

/** What a new link changes. A cURL command renews the cookies and the form data along with it. */
export function renewalOf(request: AddRequest): DownloadEdit {
  const { url, headers, login, body } = request;
  return {
    url,
    ...(headers?.length ? { headers } : {}),
    ...(login ? { login } : {}),
    ...(isPost(request) ? { body } : {}),
  };
}
