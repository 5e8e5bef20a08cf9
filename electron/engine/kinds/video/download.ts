import { setMaxListeners } from "node:events";
import type { ConnectionDetails } from "../../../../shared/model";
import { OVER } from "../../concurrency";
import type { PartFile } from "../../parts/part-file";
import { slotsOf } from "../../../../shared/settings";
import { Workspace } from "../../parts/workspace";
import type { DetailOf } from "../../store/details";
import type { Activity, Job } from "../job";
import type { Document } from "../kind";
import { Presentation } from "./presentation";
import { Requests } from "./requests";

/** One run's hold on a video: its manifest, its requests and its part file. */
export class VideoDownload implements Activity {
  readonly canReconnect = true;
  readonly workspace: Workspace;
  readonly requests: Requests;
  readonly presentation: Presentation;
  /** Aborts with the job, and once no more is to be fetched. */
  readonly signal: AbortSignal;
  readonly #fetching = new AbortController();

  constructor(
    readonly job: Job,
    readonly detail: DetailOf<"video">,
    manifest: Document | undefined,
  ) {
    const { services, record, meter } = job;
    this.signal = AbortSignal.any([job.signal, this.#fetching.signal]);
    setMaxListeners(0, this.signal);
    this.workspace = new Workspace(job, () => null, slotsOf(services.settings()));
    this.workspace.failed.on((error) => this.stopFetching(error));
    this.requests = new Requests(services, record, this.signal, {
      throttle: this.workspace.throttle,
      meter,
    });
    this.presentation = new Presentation(services, record, this.requests, manifest);
  }

  get part(): PartFile | undefined {
    return this.workspace.part;
  }

  stopFetching(reason: unknown = OVER): void {
    this.#fetching.abort(reason);
  }

  describeConnections(): ConnectionDetails[] {
    return this.requests.describe(this.workspace.heldBytes);
  }

  describeSources(): ReturnType<Activity["describeSources"]> {
    return [{ url: this.job.record.url, status: "trusted", speed: this.job.meter.calmSpeed() }];
  }

  hangUp(): void {
    this.requests.hangUp();
  }
}
