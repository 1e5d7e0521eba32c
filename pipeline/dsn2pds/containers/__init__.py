"""What lies between a file on disk and a recording's own bytes: compression, archives, tape images and framing."""

from dsn2pds.containers.paths import file_on_disk, read_file
from dsn2pds.containers.spool import shared_unpacking

__all__ = ["file_on_disk", "read_file", "shared_unpacking"]
