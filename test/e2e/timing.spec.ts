import { KiB, MiB } from "../../shared/units";
import { expect, expectFile, expectState, test } from "./support/fixtures";

test("a download waits for its start time", async ({ sluice, site }) => {
  const file = site.put("later.bin", KiB);
  await sluice.button("Add").click();
  await sluice.field("Links").fill(file.url);
  await sluice.page.getByText("More options").click();
  await sluice.field("Start at").fill("2099-01-02T03:04");
  await sluice.button("Download").click();
  await expect(sluice.row("later.bin")).toContainText(/Starts Jan 2, 2099, 3:04\sAM/);
  expect(site.requests()).toEqual([]);
  await sluice.choose("later.bin", "Start now");
  await expectFile(sluice, "later.bin", file.sha256);
});

test("the weekly schedule holds the queue until its rule goes", async ({ sluice, site }) => {
  const file = site.put("night.bin", KiB);
  await sluice.openSettings("Speed");
  await sluice.button("Add rule").click();
  await sluice.field("Action").selectOption("Run only");
  for (const day of ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday"]) {
    await sluice.button(day).click();
    await expect(sluice.button(day)).toHaveAttribute("aria-pressed", "false");
  }
  await sluice.button("Close").click();

  await sluice.paste(file.url);
  await expect(sluice.row("night.bin")).toContainText("Waiting for the schedule");
  await sluice.button("Held by the schedule").click();
  await sluice.button("Remove rule").click();
  await expectFile(sluice, "night.bin", file.sha256);
});

test("the speed limit is set from the status bar and lifted live", async ({ sluice, site }) => {
  const file = site.put("wide.bin", 64 * MiB);
  await sluice.button("Speed limit: off").click();
  await sluice.page.getByRole("menuitemradio", { name: "256 KiB/s" }).click();
  await expect(sluice.button("Speed limit: 256 KiB/s")).toBeVisible();
  await sluice.paste(file.url);
  await expect(sluice.row("wide.bin")).toContainText(/ [23]\d\d KiB\/s/);

  await sluice.openSettings("Speed");
  await sluice.enter("Speed limit", "fast");
  await expect(sluice.dialog().getByRole("alert")).toContainText("looks like 500 KiB/s");
  await sluice.enter("Speed limit", "");
  await expectFile(sluice, "wide.bin", file.sha256);
});

test("when the queue is done, a countdown can be cancelled or run", async ({ sluice, site }) => {
  async function quitAfter(name: string) {
    await sluice.button("When done: nothing").click();
    await sluice.page.getByRole("menuitemradio", { name: "Quit Sluice" }).click();
    await expect(sluice.button("When done: quit")).toBeVisible();
    await sluice.paste(site.put(name, KiB).url);
    await expect(sluice.page.getByRole("alertdialog")).toContainText(/Sluice will quit in \d+ sec/);
  }
  await quitAfter("a.bin");
  await expect(sluice.button("Cancel")).toBeFocused();
  await sluice.page.keyboard.press("Enter");
  await expectState(sluice, "a.bin", "done");

  await quitAfter("b.bin");
  // The page may be gone before the click is reported.
  await sluice
    .button("Quit now")
    .click()
    .catch(() => undefined);
  await sluice.exited();
});
