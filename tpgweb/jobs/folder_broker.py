"""Celery's filesystem broker, with messages that appear whole.

kombu creates a message's file and then fills it, and a worker that reads it in between dies.
"""

import time
import uuid
from pathlib import Path
from typing import Any

from kombu.transport import filesystem
from kombu.utils.json import dumps


class Channel(filesystem.Channel):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        Path(self.data_folder_out).mkdir(parents=True, exist_ok=True)

    def _put(self, queue: str, payload: Any, **kwargs: Any) -> None:  # type: ignore[override]
        name = f"{time.time_ns()}_{uuid.uuid4()}.{queue}.msg"
        draft = Path(self.data_folder_out).parent / name
        draft.write_text(dumps(payload))
        draft.rename(Path(self.data_folder_out) / name)


class Transport(filesystem.Transport):
    Channel = Channel
