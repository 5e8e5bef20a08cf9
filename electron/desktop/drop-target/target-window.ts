import { BrowserWindow, type Rectangle, screen } from "electron";
import { SECOND } from "../../../shared/units";
import { icon } from "../resources";
import { readPlacement, rememberPlacement } from "../window/placement";
import { confine, sandboxed } from "../window/sandbox";
import { canvasColour } from "../window/theme";

const SIZE = { width: 212, height: 56 };
const MARGIN = 24;

const within = (value: number, least: number, most: number): number =>
  Math.max(least, Math.min(value, most));

/** The nearest place at which all of it is on a screen. */
function onScreen({ x, y }: Rectangle): Rectangle {
  const area = screen.getDisplayMatching({ x, y, ...SIZE }).workArea;
  return {
    x: within(x, area.x, area.x + area.width - SIZE.width),
    y: within(y, area.y, area.y + area.height - SIZE.height),
    ...SIZE,
  };
}

function inCorner(): Rectangle {
  const { x, y, width, height } = screen.getPrimaryDisplay().workArea;
  return { x: x + width - SIZE.width - MARGIN, y: y + height - SIZE.height - MARGIN, ...SIZE };
}

/** The drop target's window, hidden and with no page yet. */
export function createTargetWindow(placementFile: string): BrowserWindow {
  const window = new BrowserWindow({
    ...onScreen(readPlacement(placementFile)?.bounds ?? inCorner()),
    show: false,
    frame: false,
    alwaysOnTop: true,
    skipTaskbar: true,
    resizable: false,
    minimizable: false,
    maximizable: false,
    fullscreenable: false,
    acceptFirstMouse: true,
    title: "Sluice drop target",
    icon: icon("icon"),
    backgroundColor: canvasColour(),
    webPreferences: sandboxed(),
  });
  window.removeMenu();
  // Without the second option, macOS takes the app out of the dock for a moment.
  window.setVisibleOnAllWorkspaces(true, { skipTransformProcessType: true });
  rememberPlacement(window, placementFile);

  const contents = window.webContents;
  confine(contents);
  contents.on("render-process-gone", (_event, { reason }) => {
    if (reason !== "launch-failed")
      setTimeout(() => contents.isDestroyed() || contents.reload(), SECOND);
  });

  const keepOnScreen = (): void => window.setBounds(onScreen(window.getBounds()));
  screen.on("display-removed", keepOnScreen).on("display-metrics-changed", keepOnScreen);
  window.on("closed", () => {
    screen.off("display-removed", keepOnScreen).off("display-metrics-changed", keepOnScreen);
  });
  return window;
}
