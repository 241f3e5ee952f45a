"""Turn the files that users have into one checked AnnData: samples × genes."""

from genevote.readers.ingest import checked_dataset, read_dataset
from genevote.readers.store import load_dataset, write_dataset

__all__ = ["checked_dataset", "load_dataset", "read_dataset", "write_dataset"]
