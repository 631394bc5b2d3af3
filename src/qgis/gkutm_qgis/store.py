"""Where a project is kept: in a file, or in QGIS's table of projects. Both hold bytes."""

from __future__ import annotations

import contextlib
import itertools
import os
import re
import shutil
import uuid
from pathlib import Path
from typing import Protocol
from urllib.parse import quote, unquote

from qgis.core import QgsApplication, QgsReadWriteContext
from qgis.PyQt.QtCore import QBuffer, QIODevice

from .report import UpdateError


class Store(Protocol):
    def read(self) -> bytes: ...

    def replace(self, former: bytes, content: bytes) -> str:
        """Keeps `former` under a new name, which it returns, and then stores `content` in one step."""

    def grid_folder(self) -> Path:
        """Where a grid goes unless the user names a folder."""


def store_of(project: str) -> Store:
    if project.startswith("postgresql:"):
        return DatabaseStore(project)
    if project.lower().endswith((".qgs", ".qgz")):
        return FileStore(Path(project))
    raise UpdateError("a project is a .qgs or .qgz file, or a URI that begins with postgresql://")


def without_password(project: str) -> str:
    return re.sub(r"(postgresql://[^:@/?]*):[^?]*@", r"\1@", project)


def write_in_one_step(path: Path, content: bytes, like: Path | None) -> None:
    """A reader finds the old file or the whole new one. It gets the owner and the mode of `like`."""
    # Not a file of tempfile's: only its maker could read that, and others share the folder.
    draft = path.with_name(f".gkutm-{uuid.uuid4().hex}")
    try:
        with draft.open("xb") as file:
            if like is not None:
                _copy_rights(like, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _copy_rights(source: Path, target: Path) -> None:
    # Some network shares have no modes. Only root can give a file away, but a member can keep its group.
    with contextlib.suppress(OSError):
        shutil.copymode(source, target)
    if hasattr(os, "chown"):
        for owner in (-1, source.stat().st_uid):
            with contextlib.suppress(OSError):
                os.chown(target, owner, source.stat().st_gid)


class FileStore:
    def __init__(self, path: Path) -> None:
        # Replacing a symbolic link would leave the project itself as it was.
        self.path = Path(os.path.realpath(path))

    def read(self) -> bytes:
        try:
            return self.path.read_bytes()
        except OSError as error:
            raise UpdateError(f"cannot read the file: {error.strerror}") from error

    def replace(self, former: bytes, content: bytes) -> str:
        if not os.access(self.path, os.W_OK):
            raise UpdateError("the file is read-only")
        # With this ending, "gkutm-qgis *.qgz" does not take the copies for projects.
        copies = (Path(f"{self.path}.{number}.bak") for number in itertools.count(1))
        copy = next(path for path in copies if not os.path.lexists(path))
        try:
            write_in_one_step(copy, former, self.path)
            write_in_one_step(self.path, content, self.path)
        except OSError as error:
            with contextlib.suppress(OSError):
                copy.unlink()
            raise UpdateError(f"cannot write in {self.path.parent}: {error.strerror}") from error
        return copy.name

    def grid_folder(self) -> Path:
        return self.path.parent


class DatabaseStore:
    NAME = re.compile(r"(?<=[?&]project=)[^&]+")

    def __init__(self, uri: str) -> None:
        name = self.NAME.search(uri)
        if name is None or not re.search(r"[?&]schema=[^&]", uri):
            raise UpdateError(
                "the URI must name a schema and a project, as in "
                "'postgresql://?dbname=gis&schema=public&project=town'. In a shell, put it in quotes."
            )
        self.uri = uri
        self.name = unquote(name.group())
        self.storage = QgsApplication.projectStorageRegistry().projectStorageFromUri(uri)
        if self.storage is None:
            raise UpdateError("this QGIS has no provider for PostgreSQL")

    def read(self) -> bytes:
        buffer, context = QBuffer(), QgsReadWriteContext()
        buffer.open(QIODevice.OpenModeFlag.ReadWrite)
        if not self.storage.readProject(self.uri, buffer, context):
            raise UpdateError(f"cannot read the project: {self._reason(context)}")
        return bytes(buffer.data())

    def replace(self, former: bytes, content: bytes) -> str:
        taken = self.storage.listProjects(self.uri)
        copies = (f"{self.name}.{number}.bak" for number in itertools.count(1))
        copy = next(name for name in copies if name not in taken)
        copy_uri = self.NAME.sub(quote(copy, safe=""), self.uri)
        self._write(copy_uri, former)
        try:
            self._write(self.uri, content)
        except UpdateError:
            self.storage.removeProject(copy_uri)
            raise
        return f'"{copy}"'

    def grid_folder(self) -> Path:
        return Path(QgsApplication.qgisSettingsDirPath(), "proj")

    def _write(self, uri: str, content: bytes) -> None:
        buffer, context = QBuffer(), QgsReadWriteContext()
        buffer.setData(content)
        buffer.open(QIODevice.OpenModeFlag.ReadOnly)
        if not self.storage.writeProject(uri, buffer, context):
            raise UpdateError(f"cannot write the project: {self._reason(context)}")

    @staticmethod
    def _reason(context: QgsReadWriteContext) -> str:
        text = " ".join(" ".join(message.message().split()) for message in context.takeMessages())
        return re.sub(r" ?password='(?:[^'\\]|\\.)*'", "", without_password(text)) or "QGIS gives no reason"
