import type { Body, Facts, Folder, OpenRequest } from "../protocol";
import type { Errand } from "./errand";

export type Stats = Pick<Facts, "size" | "modified">;

/** What FTP and SFTP each supply. A refusal is thrown, as `Refused`. */
export interface Client {
  readonly pool: { hangUp(host: string): void; reset(): void };
  open(errand: Errand, request: OpenRequest): Promise<Body>;
  stat(errand: Errand): Promise<Stats>;
  list(errand: Errand): Promise<Folder | null>;
}
