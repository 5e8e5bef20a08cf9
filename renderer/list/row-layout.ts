import type { DownloadId } from "../../shared/model";

export const ROW_HEIGHT = 54;

export const rowElementId = (id: DownloadId): string => `row-${id}`;
