"""Replacing several files, all or none: each is written aside, and moved in at the end."""

import secrets
import shutil
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import InputError

OLD = ".old"


@dataclass
class Staging:
    _folders: dict[Path, Path] = field(default_factory=dict)  # a scratch folder for each real one
    _retiring: dict[Path, Path | None] = field(default_factory=dict)
    # Files that are changed in place, once all others are in. Each is a transaction, and none is
    # committed until all are ready. If one fails, the others are put back.
    edits: dict[Path, Callable[[], AbstractContextManager[None]]] = field(default_factory=dict)

    def path_for(self, target: Path) -> Path:
        """Where to write it. Whatever else is written there, such as a .prj file, moves in too."""
        folder = target.parent
        if folder not in self._folders:
            # Not tempfile's: on Windows, files that are moved out of that admit only their owner.
            scratch = (
                next(p for p in target.parents if p.exists()) / f".writing-{secrets.token_hex(4)}"
            )
            scratch.mkdir()
            self._folders[folder] = scratch
            (scratch / OLD).mkdir()
        return self._folders[folder] / target.name

    def aside_for(self, target: Path) -> Path:
        """A path on the same disk for a file that is not to move in."""
        return self.path_for(target).parent / OLD / f"new-{target.name}"

    def retire(self, path: Path, to: Path | None = None) -> None:
        """Have a file deleted, or moved, when the new ones come."""
        self.path_for(path)
        self._retiring[path] = to

    def commit(self) -> None:
        arriving = {
            folder / new.name: new
            for folder, scratch in self._folders.items()
            for new in scratch.iterdir()
            if new.name != OLD
        }
        leaving = dict.fromkeys(arriving) | self._retiring
        moves = [
            (path, to or self._folders[path.parent] / OLD / path.name)
            for path, to in leaving.items()
            if path.exists()
        ]
        done: list[tuple[Path, Path]] = []
        try:
            for source, target in [*moves, *((new, path) for path, new in arriving.items())]:
                target.parent.mkdir(parents=True, exist_ok=True)
                source.replace(target)
                done.append((source, target))
            with ExitStack() as transactions:
                for edit in self.edits.values():
                    transactions.enter_context(edit())
        except BaseException as error:
            for source, target in reversed(done):
                with suppress(OSError):
                    target.replace(source)
            if not isinstance(error, OSError):
                raise
            raise InputError(
                f"{error.filename or 'A file'} cannot be replaced: {error.strerror or error}. All "
                "outputs are as they were. Close the program that has it open, or remove its "
                "layer from the project."
            ) from None
        finally:
            self.discard()

    def discard(self) -> None:
        """Drop all that is not committed."""
        for scratch in self._folders.values():
            shutil.rmtree(scratch, ignore_errors=True)
        self._folders.clear()
        self._retiring.clear()
        self.edits.clear()
