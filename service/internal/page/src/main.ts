import { ask, isRefusal, keepToken, token } from "./api.js";
import { byId, setText, sleep, untilVisible } from "./dom.js";
import { ProblemForm } from "./form.js";
import { reason } from "./format.js";
import { Listing } from "./listing.js";
import type { Capabilities, Entry } from "./messages.js";
import { Stage } from "./stage.js";
import { offerThemes } from "./theme.js";

/** Between listings, in milliseconds. That of jobs costs the server more. */
const pauses = { solves: 2000, jobs: 5000 };

const complain = (message: string): void => setText(byId("refusal"), message);
const stage = new Stage(complain);
const solves = new Listing("solves", stage, complain);
const jobs = new Listing("jobs", stage, complain);
const troubles = new Map<string, string>();

function offerSignIn(): void {
  byId("change-token").hidden = !token();
  byId("change-token").onclick = () => signIn("It is kept until this tab closes.");
  byId("sign-in").onsubmit = () => {
    keepToken(byId<HTMLInputElement>("token").value.trim());
    location.reload(); // so that nothing of the last caller stays
  };
}

function signIn(hint: string): void {
  setText(byId("about-token"), hint);
  byId("change-token").hidden = false;
  byId<HTMLDialogElement>("sign-in").showModal();
}

/** Runs work again and again until it says that it is done, and shows what goes wrong meanwhile. */
async function repeat(what: string, pause: number, work: () => Promise<"done" | void>): Promise<boolean> {
  for (;;) {
    await untilVisible();
    troubles.delete(what);
    try {
      if (await work()) return true;
    } catch (error) {
      if (isRefusal(error, "UNAUTHENTICATED")) {
        signIn(token() ? "That token is not one of this server's." : "It is kept until this tab closes.");
        return false;
      }
      troubles.set(what, reason(error));
    } finally {
      setText(byId("trouble"), [...new Set(troubles.values())].join("; "));
    }
    await sleep(pause);
  }
}

async function listJobs(): Promise<"done" | void> {
  try {
    await jobs.refresh();
    byId("jobs-section").hidden = byId("queue").hidden = false;
  } catch (error) {
    if (isRefusal(error, "FAILED_PRECONDITION", "UNIMPLEMENTED")) return "done"; // the server keeps none
    throw error;
  }
}

async function submit(form: ProblemForm, asJob: boolean): Promise<void> {
  const [name, request] = await form.read();
  if (!asJob) return stage.solve(name, request);
  stage.open("jobs", (await ask<{ job: Entry }>("jobs", { name, solve: request })).job, false);
  await jobs.refresh();
}

async function connect(): Promise<"done"> {
  const capabilities = await ask<Capabilities>("capabilities");
  setText(byId("version"), capabilities.version);
  const form = new ProblemForm(capabilities);
  form.element.addEventListener("submit", (event) => {
    complain("");
    submit(form, event.submitter === byId("queue")).catch((error) => complain(reason(error)));
  });
  return "done";
}

offerThemes(stage.redraw);
offerSignIn();
byId("skip").onclick = () => byId("main").focus();
byId("problem").onsubmit = (event) => event.preventDefault();
if (await repeat("connecting", pauses.solves, connect)) {
  stage.onchange = () => {
    solves.markShown();
    jobs.markShown();
    solves.refresh().catch(() => undefined); // the next listing says what is wrong
  };
  stage.openAddress();
  void repeat("solves", pauses.solves, () => solves.refresh());
  void repeat("jobs", pauses.jobs, listJobs);
}
