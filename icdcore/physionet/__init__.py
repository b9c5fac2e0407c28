"""Fetch public recordings from PhysioNet."""

from icdcore.physionet.records import RECORDS, fetch_record, fetch_validation_data

__all__ = ["RECORDS", "fetch_record", "fetch_validation_data"]
