"""A PDF of the analyses that apply to a case."""

from icdcore.report.choices import Choices
from icdcore.report.document import pdf
from icdcore.report.findings import Findings, examine, of_case

__all__ = ["Choices", "Findings", "examine", "of_case", "pdf"]
