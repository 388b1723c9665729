// Run cells while the student reads. JupyterLab's own commands would blank every figure first.

import { isUnchanged, sourceOf, widgetOf } from "./cells.js";
import { KERNEL_SETUP } from "./edition.js";

const OUTPUTS = ["stream", "display_data", "execute_result", "error"];
const TIME_TO_APPEAR = 3000; // milliseconds

// Send the set-up and all the cells at once, so that whatever the student runs comes after them.
// `onProgress` hears how many cells are done. The promise gives the first failure, or null.
// It is rejected if the kernel restarts.
export async function runCells(panel, cells, onProgress) {
  const { kernel } = panel.sessionContext.session;
  const setUp = send(kernel, KERNEL_SETUP);
  const runs = cells.map((cell) => send(kernel, sourceOf(cell), cell));
  const { content } = await setUp.reply;
  if (content.status !== "ok") {
    return { cell: null, error: content };
  }
  for (const [done, cell] of cells.entries()) {
    onProgress(done);
    const { content } = await runs[done].reply;
    showOutputs(panel, cell, runs[done].outputs, content.execution_count);
    if (content.status !== "ok") {
      return { cell, error: content };
    }
  }
  return null;
}

// As JupyterLab does, we send a cell's id and tags, by which Python knows an exercise.
function send(kernel, code, cell = null) {
  const about = cell ? { cellId: cell.id, tags: cell.metadata.tags ?? [] } : {};
  const future = kernel.requestExecute({ code, store_history: cell !== null }, true, about);
  const outputs = [];
  future.onIOPub = ({ header, content }) => {
    const isProgressBar = content.name === "stderr" && content.text.includes("\r");
    if (OUTPUTS.includes(header.msg_type) && !isProgressBar) {
      const { transient: _, ...output } = content;
      outputs.push({ ...output, output_type: header.msg_type });
    }
  };
  future.done.catch(() => {}); // after a restart, only the first that we wait for matters
  return { reply: future.done, outputs };
}

function showOutputs(panel, cell, outputs, count) {
  const { model, outputArea } = widgetOf(panel, cell.id) ?? {};
  // Meanwhile the student may have changed the cell, or asked for it to be run.
  if (isUnchanged(panel, cell) && model.executionState !== "running") {
    holdHeight(outputArea.node);
    model.outputs.clear();
    model.trusted = true; // or a slider is shown as text
    for (const output of outputs) {
      model.outputs.add(output);
    }
    model.executionCount = count;
  }
}

// A new picture takes a moment to appear, and meanwhile the text below would jump up.
function holdHeight(element) {
  element.style.minHeight = `${element.offsetHeight}px`;
  setTimeout(() => element.style.removeProperty("min-height"), TIME_TO_APPEAR);
}
