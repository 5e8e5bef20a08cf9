/** Starts the app in the tray. */
export const HIDDEN_FLAG = "--hidden";

/** The command that browsers run for the extension. */
export const HOST_COMMAND = "native-host";
