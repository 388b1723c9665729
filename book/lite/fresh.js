// Give a student the published lesson, with their answers in it.

import { isExercise, sourceOf } from "./cells.js";
import { close, keepCopy, reopen } from "./saving.js";

// In the lessons of version 1.0.0, a function of their own did what a check's method now does.
const HELPER_OF_1_0 = /\bis_right\((check_\d+), */g;

export async function replaceByPublished(app, panel, published) {
  const { path } = panel.context;
  const mine = panel.model.toJSON();
  const content = structuredClone(published);
  for (const cell of content.cells.filter(isExercise)) {
    const answer = mine.cells.find((other) => other.id === cell.id && isExercise(other));
    cell.source = sourceOf(answer ?? cell).replace(HELPER_OF_1_0, "$1.is_right(");
  }
  await keepCopy(app, path, mine); // whole, and before anything is replaced
  await close(panel);
  await app.serviceManager.contents.save(path, { type: "notebook", format: "json", content });
  reopen(path);
}
