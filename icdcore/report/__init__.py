"""A PDF of the analyses that apply to a recording."""

from icdcore.report.document import pdf
from icdcore.report.findings import Choices, Findings, examine

__all__ = ["Choices", "Findings", "examine", "pdf"]
