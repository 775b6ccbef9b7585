"""The moving mechanism above plots that zoom together. The report and the workbench both show it."""
