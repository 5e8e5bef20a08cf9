import { afterEach, expect, test, vi } from "vitest";
import { hostOf } from "../../renderer/format";
import { shortFolder } from "../../renderer/store/group-totals";
import { setAiming } from "../../renderer/store/held-figures";
import { usePreferences } from "../../renderer/store/preferences";
import { applyDelta, applySnapshot } from "../../renderer/store/queue";
import { setView, useView } from "../../renderer/store/view";
import { SECOND } from "../../shared/units";
import { download } from "./download";

const ACTIVITY = { running: 0, pending: 0, paused: 0, stuck: 0, speed: 0, fraction: null };
const running = (id: string, speed: number) =>
  download({ id, speed, size: 1000, state: { kind: "active" } });
const order = () => useView.getState().rows.map(({ id }) => id);
const change = (id: string, speed: number) =>
  applyDelta({ changed: [running(id, speed)], removed: [] }, ACTIVITY);

afterEach(() => vi.useRealTimers());

test("a live sort holds its order between refreshes, and while the pointer aims", () => {
  vi.useFakeTimers();
  applySnapshot([download({ id: "idle" }), running("a", 10), running("b", 20)], ACTIVITY);
  usePreferences.setState({ sort: "left", reversed: true });
  expect(order()).toEqual(["a", "b", "idle"]);
  usePreferences.setState({ sort: "speed", reversed: false });
  change("a", 30);
  setView({});
  expect(order()).toEqual(["b", "a", "idle"]);
  vi.advanceTimersByTime(3 * SECOND);
  expect(order()).toEqual(["a", "b", "idle"]);

  setAiming(true);
  change("b", 40);
  vi.advanceTimersByTime(10 * SECOND);
  expect(order()).toEqual(["a", "b", "idle"]);
  vi.advanceTimersByTime(10 * SECOND);
  expect(order()).toEqual(["b", "a", "idle"]);
  expect(vi.getTimerCount()).toBe(0);
});

test("a host is shown without its login, and a folder from the download folder on", () => {
  expect(hostOf("ftp://ada:p@ss@a.test:2121/x@y")).toBe("a.test:2121");
  expect(hostOf("https://a.test?from=b@c")).toBe("a.test");
  expect(shortFolder("C:\\Ada\\Downloads\\maps", "C:\\Ada\\Downloads")).toBe("Downloads\\maps");
  expect(shortFolder("/ada/Downloads2", "/ada/Downloads")).toBe("/ada/Downloads2");
});
