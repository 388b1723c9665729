import os

# A progress bar appears only on a slow machine, and nbval would take it for a changed output.
os.environ["TQDM_DISABLE"] = "1"
# The tests run side by side, and idle OpenBLAS threads would spin.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
