import { setMaxListeners } from "node:events";
import type { SettingsPatch } from "../../../shared/settings";
import { isSshSite } from "../../../shared/sites";
import type { EngineOptions } from "../api";
import { realDisk } from "../disk/disk";
import { Network } from "../net/network";
import type { OtherStores } from "../store/others";
import type { Store } from "../store/store";
import { ignore } from "../system-error";
import type { Services } from "../kinds/job";
import { RateLimiter } from "../net/rate-limiter";
import { SmallFileMeter } from "../net/speed-meter";
import { Batching } from "../kinds/batching";
import { Protocols } from "../protocols";
import type { Queue } from "./context";
import { requeue, tryAgain } from "./control";
import { FolderMembers } from "./folder-members";
import { expand } from "./listings";
import { Numbering } from "./numbering";
import { Preferences } from "./preferences";
import { Registry } from "./registry";
import { Removals } from "./removals";
import { Runner } from "./runner";
import { Scheduler } from "./scheduler";
import { StalledDownloads } from "./stalled";

/** Builds the parts of the queue and connects them. */
export function assemble(
  options: EngineOptions,
  store: Store,
  stored: SettingsPatch,
  others: OtherStores,
  closing: AbortSignal,
): { queue: Queue; removals: Removals } {
  const {
    disk = realDisk,
    overrides = {},
    giveUpMs = Infinity,
    giveUpUnstartedMs = giveUpMs,
  } = options;
  setMaxListeners(0, closing);
  const preferences = new Preferences(store, disk, {
    downloadDir: options.defaultDownloadDir,
    stored,
    overrides,
  });
  const settings: Services["settings"] = () => preferences.current;
  const network = new Network({ settings, systemProxy: options.systemProxy });
  const limiter = new RateLimiter();
  const registry = new Registry(store);
  const stalled = new StalledDownloads(() => queue, others);
  const numbering = new Numbering(registry, () => scheduler.active, disk);
  const services: Services = {
    protocols: new Protocols(network, preferences.credentials),
    hosts: network.hosts,
    disk,
    store,
    limiter,
    batching: new Batching(),
    smallFiles: new SmallFileMeter(),
    stalled,
    slots: {
      has: ({ id }) => scheduler.hasSlot(registry.require(id)),
      claim: ({ id }, signal) => scheduler.claimSlot(registry.require(id), signal),
    },
    previewOf: ({ id }) => registry.get(id)?.preview,
    membersOf: (walk) => new FolderMembers(queue, walk),
    nameFor: (record, isRefused, signal) => numbering.nameFor(record, isRefused, signal),
    settings,
    giveUpMs,
    joinWorker: options.joinWorker,
    log: options.log ?? ignore,
  };
  const runner = new Runner({
    registry,
    services,
    giveUp: { ms: giveUpMs, unstartedMs: giveUpUnstartedMs },
    holdHost: (host, hold) => scheduler.holdHost(host, hold),
    waitingFor: (host) => scheduler.waitingFor(host),
    expand: (entry, requests) => expand(queue, entry, requests),
  });
  const scheduler: Scheduler = new Scheduler({
    registry,
    hosts: network.hosts,
    settings,
    start: (entry) => runner.start(entry),
    requeue: (entry) => requeue(queue, entry),
    setSpeedLimit: (limit) => limiter.setOverall(limit),
  });
  const queue: Queue = {
    registry,
    runner,
    scheduler,
    preferences,
    store,
    services,
    drop: (entries, how = { deleteData: false }) => removals.remove(entries, how),
    newRoots: new Map(),
    closing,
  };
  const removals: Removals = new Removals(queue, options.trash ?? ((path) => disk.unlink(path)));

  preferences.changed.on((_settings, patch) => {
    if (patch.parallel !== undefined) scheduler.trimToSlots();
    scheduler.plan();
    const { proxy, caFile, sites, cookiesFile, netrcFile } = patch;
    if ((proxy ?? caFile ?? sites ?? cookiesFile ?? netrcFile) === undefined) return;
    services.protocols.reset();
    for (const entry of registry.all) {
      const { state } = entry.record;
      if (!("problem" in state)) continue;
      const { code, origin = "" } = state.problem;
      const hasKeyNow =
        code === "sign-in" &&
        isSshSite(origin) &&
        preferences.credentials.sshKeyFor(new URL(origin));
      if (hasKeyNow || /^proxy-|(certificate|-key)$/.test(code)) tryAgain(queue, entry);
    }
  });
  return { queue, removals };
}
