"""Signal statistics, figures and PDF/A."""
