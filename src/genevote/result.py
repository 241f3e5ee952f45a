"""Where a pickle from genevote 0.1.0 looks for its class."""

from genevote.api.result import Result as Result
