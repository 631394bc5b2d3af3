"""Updates one project.

An update compares the project with what the database holds now. So the same steps serve after a
migration, after a revert and after both, and a second run finds nothing to do. All changes are
made in memory, and nothing is written before the last of them has succeeded.
"""

from __future__ import annotations

from pathlib import Path

from . import frames, layers, left_behind, transformations
from .document import Document
from .report import Report, UpdateError
from .store import FileStore, Store, store_of, write_in_one_step
from .systems import OldSystems
from .transformations import Grids

GRID_FOLDER = "grid folder"  # in the journal


def update_project(project: str, dry_run: bool = False, grid_folder: Path | None = None) -> Report:
    store = store_of(project)
    former = store.read()
    document = Document(former)
    if grid_folder is not None:
        document.journal[GRID_FOLDER] = str(grid_folder.absolute())
    grids = Grids(Path(document.journal.get(GRID_FOLDER, store.grid_folder())))

    report = Report()
    migrated = _change(document, grids, report)
    project_changed = bool(report.changes)
    for path in grids.missing:
        report.change("grid", f"exported to {path}")
    if grids.missing and not isinstance(store, FileStore) and GRID_FOLDER not in document.journal:
        report.warn(
            "grid", "Only this computer has it. If others open the project, choose a grid folder that they share."
        )

    if not report.changes:
        report.outcome = "Nothing to change." if migrated else "Nothing to change: no layer is on a migrated table."
    elif dry_run:
        report.outcome = "Nothing was written."
    else:
        copy = _write(store, former, document.to_bytes() if project_changed else None, grids)
        report.outcome = f"The former project is kept as {copy}." if copy else "The project itself is unchanged."
    return report


def _change(document: Document, grids: Grids, report: Report) -> bool:
    """Edits the document, and says whether it has a layer on a migrated table."""
    all_layers = layers.read_layers(document, report)
    reverted = [(layer, layer.reverted) for layer in all_layers if layer.reverted]
    migrated = [(layer, layer.migration) for layer in all_layers if layer.migration]

    # The frames stay in a system for as long as any migrated layer is in it.
    targets = {migration.to_srid for _, migration in migrated}
    given_up = OldSystems(document, [pair for pair in reverted if pair[1].to_srid not in targets])
    for layer, migration in reverted:
        layers.take_back(document, layer, migration, report)
    frames.take_back(document, given_up, report)
    if reverted and not migrated:
        document.journal = {key: value for key, value in document.journal.items() if key == transformations.KEY}

    for layer, migration in migrated:
        layers.bring_forward(document, layer, migration, report)
    old_systems = OldSystems(document, migrated)
    layers_changed = any(layer.changed for layer in all_layers)
    frames.bring_forward(document, old_systems, layers_changed and bool(migrated), report)

    if layers_changed:
        layers.update_references(document, all_layers)
    if migrated or reverted:
        transformations.update(document, all_layers, old_systems, grids, report)
    left_behind.warn(document, all_layers, old_systems, report)
    return bool(migrated)


def _write(store: Store, former: bytes, content: bytes | None, grids: Grids) -> str | None:
    """The grids come first, so that no project ever names a file that is not there."""
    if store.read() != former:
        raise UpdateError("somebody has saved the project meanwhile. Update it again.")
    written = []
    try:
        for path, grid in grids.missing.items():
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                write_in_one_step(path, grid, None)
            except OSError as error:
                raise UpdateError(f"cannot write the grid in {path.parent}: {error.strerror}") from error
            written.append(path)
        return None if content is None else store.replace(former, content)
    except UpdateError:
        for path in written:
            path.unlink()
        raise
