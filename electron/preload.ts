import { contextBridge, ipcRenderer } from "electron";
import { type Bridge, CALL_CHANNEL, EVENT_CHANNEL } from "../shared/ipc-bridge";

const bridge: Bridge = {
  call: (name, input) => ipcRenderer.invoke(CALL_CHANNEL, name, input),
  listen(listener) {
    ipcRenderer.on(EVENT_CHANNEL, (_event, text: string) => listener(text));
  },
};

contextBridge.exposeInMainWorld("sluice", bridge);
