import { resolve } from "node:path";
import { SluiceError, messageOf } from "../../../shared/problems";
import {
  DEFAULT_SETTINGS,
  type Settings,
  type SettingsPatch,
  settingsPatchSchema,
} from "../../../shared/settings";
import type { Site } from "../../../shared/sites";
import { definedIn, validate } from "../../../shared/validate";
import { Signal } from "../concurrency";
import type { Disk } from "../disk/disk";
import { diskError } from "../disk/errors";
import { makeFolder } from "../disk/io";
import { readClientCertificate } from "../net/client-certificate";
import { Credentials } from "../net/credentials";
import { readAuthorities } from "../net/trust";
import { typedPath } from "../paths";
import type { Store } from "../store/store";

const certificateOf = ({ certFile, keyFile, keyPassword }: Site): string =>
  JSON.stringify([certFile, keyFile, keyPassword]);

function checked(
  input: SettingsPatch,
  credentials: Credentials,
  known: readonly Site[] = [],
): SettingsPatch {
  const patch = definedIn(validate(settingsPatchSchema, input));
  for (const name of ["downloadDir", "caFile", "cookiesFile", "netrcFile"] as const)
    if (patch[name]) patch[name] = typedPath(patch[name]);
  for (const site of patch.sites ?? []) {
    site.certFile &&= typedPath(site.certFile);
    site.keyFile &&= typedPath(site.keyFile);
  }
  credentials.check(patch);
  try {
    if (patch.caFile) readAuthorities(patch.caFile);
    // One whose file has gone since must not keep other sites from being edited.
    for (const site of patch.sites ?? [])
      if (site.certFile && !known.some((old) => certificateOf(old) === certificateOf(site)))
        readClientCertificate(site);
  } catch (error) {
    throw new SluiceError("bad-input", messageOf(error));
  }
  return patch;
}

export async function createFolder(disk: Disk, dir: string): Promise<void> {
  await makeFolder(disk, dir).catch((error: unknown) => {
    throw diskError(error, dir);
  });
}

/** The settings in force: the defaults, under what is stored, under what holds for this run. */
export class Preferences {
  readonly changed = new Signal<[settings: Settings, patch: SettingsPatch]>();
  readonly credentials = new Credentials(() => this.current);
  current: Settings;
  /** A folder that the user picked existed then; if it is gone now, so is its drive. */
  isFolderPicked: boolean;
  readonly #store: Store;
  readonly #disk: Disk;

  constructor(
    store: Store,
    disk: Disk,
    layers: { downloadDir: string; stored: SettingsPatch; overrides: SettingsPatch },
  ) {
    const { downloadDir, stored } = layers;
    const overrides = checked(layers.overrides, this.credentials);
    this.#store = store;
    this.#disk = disk;
    this.current = {
      ...DEFAULT_SETTINGS,
      downloadDir: resolve(downloadDir),
      ...stored,
      ...overrides,
      sites: [...(overrides.sites ?? []), ...(stored.sites ?? [])],
    };
    this.isFolderPicked = this.current.downloadDir === stored.downloadDir;
  }

  async update(input: SettingsPatch): Promise<Settings> {
    const patch = checked(input, this.credentials, this.current.sites);
    if (patch.downloadDir) {
      await createFolder(this.#disk, patch.downloadDir);
      this.isFolderPicked = true;
    }
    this.current = { ...this.current, ...patch };
    this.#store.saveSettings(patch);
    this.changed.emit(this.current, patch);
    await this.#store.durable();
    return this.current;
  }
}
