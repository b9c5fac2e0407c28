"""Fetch public recordings from PhysioNet. Nothing else in the package uses the network."""

from icdcore.physionet.records import RECORDS, fetch_record, fetch_validation_data

__all__ = ["RECORDS", "fetch_record", "fetch_validation_data"]
