"""The findings, figures and page of an assessment."""
