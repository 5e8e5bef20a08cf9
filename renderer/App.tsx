import "./App.css";
import type { ReactNode } from "react";
import { DropTarget } from "./add/DropTarget";
import { Dialogs } from "./Dialogs";
import { FinaleDialog } from "./feedback/FinaleDialog";
import { Notices } from "./feedback/Notices";
import { Toasts } from "./feedback/Toasts";
import { Inspector } from "./inspector/Inspector";
import { DownloadList } from "./list/DownloadList";
import { EmptyState } from "./list/EmptyState";
import { Player } from "./player/Player";
import { Sidebar } from "./sidebar/Sidebar";
import { StatusBar } from "./status/StatusBar";
import { usePreferences } from "./store/preferences";
import { useQueue } from "./store/queue";
import { useView } from "./store/view";
import { Toolbar } from "./toolbar/Toolbar";

export function App(): ReactNode {
  const loaded = useQueue((queue) => queue.loaded);
  const hasRows = useView((view) => view.rows.length > 0);
  const inspecting = usePreferences((preferences) => preferences.inspecting);
  if (!loaded) return null;
  return (
    <div className="app">
      <Sidebar />
      <main>
        <h1 className="visually-hidden">Sluice</h1>
        <Toolbar />
        <Notices />
        {hasRows ? <DownloadList /> : <EmptyState />}
        {hasRows && inspecting && <Inspector />}
        <Player />
      </main>
      <StatusBar />
      <Dialogs />
      <FinaleDialog />
      <DropTarget />
      <Toasts />
    </div>
  );
}
