"""Turn the files that users have into one checked AnnData: samples × genes."""

from genevote.readers.ingest import checked_dataset, read_dataset

__all__ = ["checked_dataset", "read_dataset"]
