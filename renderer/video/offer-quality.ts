import type { Download } from "../../shared/model";
import { call } from "../ipc";
import { isDialogOpen, openDialog } from "../store/dialogs";
import { useQueue } from "../store/queue";
import { isWorthAsking, menuOf } from "./menu";

/** Opens the choices of a video that has just begun, if it has any and it is not past `until`. */
export async function offerQuality({ id }: Download, until: number): Promise<void> {
  // Nobody asked for this reading, and the row tells of any trouble with the link.
  const offer = await call("listVideo", id).catch(() => undefined);
  const download = useQueue.getState().byId.get(id);
  if (!offer || !download || Date.now() > until || isDialogOpen()) return;
  if (isWorthAsking(menuOf(offer))) openDialog({ kind: "video", subject: { download, offer } });
}
