"""The command gkutm-qgis."""

import argparse
import os
import sys
from pathlib import Path

from .report import UpdateError


def parse_arguments(version: str) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="gkutm-qgis",
        description="Updates QGIS projects after gkutm has migrated or reverted their database.",
        epilog="The exit status is 1 if a project could not be updated.",
    )
    parser.add_argument(
        "projects",
        nargs="+",
        metavar="PROJECT",
        help="a .qgs or .qgz file, or postgresql://HOST?dbname=DATABASE&schema=SCHEMA&project=NAME",
    )
    parser.add_argument("-n", "--dry-run", action="store_true", help="say what would change, and write nothing")
    parser.add_argument(
        "--grid-folder", type=Path, metavar="FOLDER", help="where to export a grid (default: beside the project)"
    )
    parser.add_argument("--version", action="version", version=f"gkutm-qgis {version}")
    return parser.parse_args()


def main(version: str) -> int:
    arguments = parse_arguments(version)
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    # Without this, Qt warns that it has chosen a directory for sockets, which nothing here needs.
    os.environ.setdefault("QT_LOGGING_RULES", "default.warning=false")
    try:
        from qgis.core import QgsApplication
    except ImportError as error:
        print(
            f"gkutm-qgis: {sys.executable} cannot load QGIS ({error}). On Debian and Ubuntu, install python3-qgis.",
            file=sys.stderr,
        )
        return 1
    from .store import without_password
    from .update import update_project

    # These names lead to the user's default profile, which has their own systems and logins.
    QgsApplication.setOrganizationName("QGIS")
    QgsApplication.setApplicationName("QGIS3")
    application = QgsApplication([], False)
    application.initQgis()

    status = 0
    for project in arguments.projects:
        try:
            report = update_project(project, arguments.dry_run, arguments.grid_folder)
        except UpdateError as error:
            print(f"gkutm-qgis: {without_password(project)}: {error}", file=sys.stderr)
            status = 1
            continue
        print(without_password(project))
        for line in report.changes:
            print("  would change" if arguments.dry_run else "  changed", line)
        for line in report.warnings:
            print("  WARNING:", line)
        print(" ", report.outcome, flush=True)
    application.exitQgis()
    return status
