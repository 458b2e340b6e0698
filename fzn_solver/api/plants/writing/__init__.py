"""A plan as a summary, as JSON, as CSV, as a workbook and as a report."""
