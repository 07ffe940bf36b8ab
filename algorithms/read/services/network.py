"""Asking a service through QGIS's network stack, and keeping its answers."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import TypeVar

from qgis.core import QgsApplication, QgsBlockingNetworkRequest
from qgis.PyQt.QtCore import Qt, QUrl, QUrlQuery
from qgis.PyQt.QtNetwork import QNetworkRequest

from ....core import InputError
from ....core.missions.staging import Staging
from ...parameters.fetched import Service
from ...parameters.run import Run

Content = TypeVar("Content")

MOST_BYTES = 150_000_000  # the largest tile of terrain has a third of this
BUSY = (429, 503, 504)
# What a reader raises when an answer is not what its service documents.
MALFORMED = (ValueError, LookupError, TypeError, AttributeError, OverflowError, RuntimeError)


class Unanswered(InputError):
    """There is no answer that can be trusted."""

    status: int | None = None


class _Request(QgsBlockingNetworkRequest):
    def limit(self, received: int, announced: int) -> None:
        if max(received, announced) > MOST_BYTES:
            self.abort()


@dataclass(frozen=True)
class Server:
    run: Run
    service: Service

    @property
    def address(self) -> QUrl:
        address = QUrl(self.run.given_text(self.service.name).strip() or self.service.address)
        if address.scheme() not in ("http", "https") or not address.host():
            raise InputError(
                f"{self.service.name} is no web address. Write it like {self.service.address}."
            )
        return address

    @property
    def folder(self) -> Path:
        return folder_of(self.service.name, self.address)

    def ask(
        self,
        read: Callable[[bytes], Content],
        keep_as: str,
        query: Mapping[str, object] | None = None,
        path: str = "",
    ) -> Content:
        """An answer is kept only once `read` has taken it."""
        answer = self._get(query or {}, path)
        try:
            content = read(answer)
        except MALFORMED:
            raise self.failure("its answer is cut short, or not what was asked for") from None
        staging = Staging()
        try:
            staging.path_for(self.folder / keep_as).write_bytes(answer)
            staging.commit()
        except (OSError, InputError):
            staging.discard()
            self.run.progress.warn(f"The {self.service.subject} cannot be kept for use offline.")
        return content

    def kept_or_asked(
        self,
        ask: Callable[[], Content],
        read: Callable[[Path], Content],
        usable: Iterable[Path],
        whole: Iterable[Path],
        lasts: timedelta,
    ) -> Content:
        """A `whole` answer that is still fresh, or a new one, or else any that is `usable`."""
        for file in (
            file for file in _newest_first(whole) if datetime.now() - _fetched_at(file) < lasts
        ):
            with suppress(OSError, *MALFORMED):
                return read(file)
        try:
            return ask()
        except Unanswered as error:
            for file in _newest_first(usable):
                with suppress(OSError, *MALFORMED):
                    content = read(file)
                    self.run.progress.warn(
                        f"{error} That of {_fetched_at(file):%Y-%m-%d at %H:%M} is used."
                    )
                    return content
            raise

    def failure(self, cause: str) -> Unanswered:
        """It names the host alone, since an address may hold a key."""
        return Unanswered(
            f"The {self.service.subject} cannot be fetched from {self.address.host()}: {cause}. "
            f"Try again later, or give another address as {self.service.name}."
        )

    def _get(self, query: Mapping[str, object], path: str) -> bytes:
        address, items = self.address, QUrlQuery(self.address)
        for name, value in query.items():
            items.addQueryItem(name, str(value))
        address.setQuery(items)
        address.setPath(address.path().rstrip("/") + path if path else address.path())
        request, asking = QNetworkRequest(address), _Request()
        request.setRawHeader(b"Referer", b"CoastCover, a QGIS plugin")  # QGIS sets the user agent
        request.setAttribute(QNetworkRequest.Attribute.CacheSaveControlAttribute, False)
        asking.downloadProgress.connect(asking.limit, Qt.ConnectionType.DirectConnection)
        outcome = asking.get(request, True, self.run.feedback)
        self.run.progress.check()
        reply = asking.reply()
        status = reply.attribute(QNetworkRequest.Attribute.HttpStatusCodeAttribute)
        if outcome == QgsBlockingNetworkRequest.ErrorCode.NoError and status == 200:
            return bytes(reply.content())
        cause = "there is no connection, or no whole answer of a likely size in time"
        if status and status != 200:
            cause = f"it {'is busy' if status in BUSY else 'refuses'} (HTTP {status})"
        failure = self.failure(cause)
        failure.status = status
        raise failure


def folder_of(name: str, address: QUrl) -> Path:
    """Of a service's answers. Another address has another, but another key has not."""
    place = hashlib.sha256(f"{address.host()}:{address.port()}{address.path()}".encode())
    folder = f"{name.lower()}-{place.hexdigest()[:8]}"
    return Path(QgsApplication.qgisSettingsDirPath(), "coastcover", "fetched", folder)


def _fetched_at(file: Path) -> datetime:
    return datetime.fromtimestamp(file.stat().st_mtime)


def _newest_first(files: Iterable[Path]) -> list[Path]:
    return sorted((file for file in files if file.is_file()), key=_fetched_at, reverse=True)
