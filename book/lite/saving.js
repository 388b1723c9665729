// Saving that loses nothing. A notebook is open in one tab at a time: the one that opened it last.

import { say } from "./bar.js";
import { sourceOf } from "./cells.js";

const PAUSE = 300; // milliseconds between a change and its save
const otherTabs = new BroadcastChannel(`mimicry ${new URL("..", location.href)}`);
const lastSeen = new Map(); // for each open notebook, the words that we last read or stored

export function keepSaved(panel) {
  lastSeen.set(panel, wordsOf(panel.model.toJSON()));
  const { context } = panel;
  const usualMargin = context.lastModifiedCheckMargin;
  context.lastModifiedCheckMargin = Number.POSITIVE_INFINITY; // see guardSaves
  panel.disposed.connect(() => {
    lastSeen.delete(panel);
    context.lastModifiedCheckMargin = usualMargin; // a second view of it may still be open
  });
  let isDue = false;
  panel.model.contentChanged.connect(async () => {
    if (!isDue) {
      isDue = true;
      await new Promise((resolve) => setTimeout(resolve, PAUSE));
      isDue = false;
      await saveIfOpen(panel);
    }
  });
  rememberChangesDuringSaves(panel);
  otherTabs.postMessage(context.path);
}

// When any save ends, JupyterLab counts the notebook as saved, even if it has changed meanwhile.
// It could then be closed with no question, and the change lost.
function rememberChangesDuringSaves(panel) {
  const { context, model } = panel;
  let changes = 0;
  model.contentChanged.connect(() => changes++);
  const save = context.save.bind(context);
  context.save = async () => {
    const changesAtStart = changes;
    await save();
    if (changes > changesAtStart && lastSeen.has(panel)) {
      model.dirty = true;
    }
  };
}

// JupyterLab asks whether to overwrite a file that has changed, and a stray key can say yes.
// That question is switched off. Here a tab that would overwrite another's words gives way.
export function guardSaves(app) {
  const { contents } = app.serviceManager;
  const save = contents.save.bind(contents);

  async function saveUnlessChanged(panel, path, file) {
    const stored = await contents.get(path, { content: true }).catch(() => null);
    if (!lastSeen.has(panel)) {
      return stored; // it has just been closed
    }
    const [seen, mine] = [lastSeen.get(panel), wordsOf(file.content)];
    if (!stored || [seen, mine].includes(wordsOf(stored.content))) {
      const saved = await save(path, file);
      if (lastSeen.has(panel)) {
        lastSeen.set(panel, mine);
      }
      return saved;
    }
    const copy = mine === seen ? null : await keepCopy(app, path, file.content);
    giveWay(panel, copy ? `What you typed here is kept as “${copy}”.` : "Nothing is lost.");
    return stored;
  }

  let latest = Promise.resolve();
  contents.save = (path, file) => {
    const panel = file?.format === "json" && panelOf(path);
    if (!panel) {
      return save(path, file);
    }
    latest = latest.catch(() => {}).then(() => saveUnlessChanged(panel, path, file)); // one by one
    return latest;
  };

  otherTabs.onmessage = async ({ data: path }) => {
    const panel = panelOf(path);
    if (panel) {
      await saveIfOpen(panel);
      giveWay(panel, "Your work is saved.");
    }
  };
  document.addEventListener("visibilitychange", () => [...lastSeen.keys()].map(saveIfOpen));
}

// Store a notebook under a name that is not yet taken, and return that name.
export async function keepCopy(app, path, content) {
  const { contents } = app.serviceManager;
  for (let number = 1; ; number++) {
    const name = path.replace(/\.ipynb$/, ` (my copy ${number}).ipynb`);
    if (!(await contents.get(name).catch(() => null))) {
      await contents.save(name, { type: "notebook", format: "json", content });
      return name;
    }
  }
}

export async function close(panel) {
  lastSeen.delete(panel);
  panel.model.dirty = false; // or JupyterLab asks whether to save it
  const stopped = panel.sessionContext.shutdown();
  panel.dispose();
  await stopped.catch(() => {});
}

export function reopen(path) {
  location.replace(`?path=${encodeURIComponent(path)}`);
}

function giveWay(panel, aboutWork) {
  if (lastSeen.has(panel)) {
    const { path } = panel.context;
    const text = `${path} was opened in another tab, so it is closed here. ${aboutWork}`;
    close(panel);
    say("closed", { text, buttons: { "Continue here": () => reopen(path) }, isProblem: true });
  }
}

async function saveIfOpen(panel) {
  try {
    if (lastSeen.has(panel)) {
      await panel.context.save();
    }
  } catch (error) {
    // To close a notebook cuts short any save that is under way, and that is no fault.
    if (!panel.isDisposed) {
      throw error;
    }
  }
}

function panelOf(path) {
  return [...lastSeen.keys()].find((panel) => panel.context.path === path);
}

// What a person wrote in a notebook. On opening one, JupyterLab may add an empty cell, or change
// the ends of lines, so neither counts.
function wordsOf(notebook) {
  const sources = notebook.cells.map((cell) => sourceOf(cell).replace(/\r\n?/g, "\n"));
  return JSON.stringify(sources.filter(Boolean));
}
