import { reviewSettings } from "../changes/settings.js";
import { usualStart } from "../editor/save.js";
import { explain } from "../lib/errors.js";
import { reload } from "../lib/router.js";
import { toast } from "../ui/states.js";

const WORDING = { title: "Apply this setting?", labels: ["Apply setting", "Apply anyway"] };

/** `after` has the new `config` and its `plan`. It is saved over `version` and no other. */
export function askToApply(pool, after, version) {
  function onConflict() {
    toast("Not applied: someone else has changed this pool. Choose again from these figures.");
    reload();
  }
  const change = { ...after, effective: usualStart(pool) };
  return reviewSettings({ ...pool, version }, change, WORDING, onConflict).catch((error) =>
    toast(explain(error)),
  );
}
