"""Updates QGIS projects after a migration. Read update.py first.

This package has two entrances: command.py for gkutm-qgis, and plugin.py for QGIS.
"""


def classFactory(iface: object) -> object:
    """QGIS loads a plugin by calling the function of this name."""
    from .plugin import Plugin

    return Plugin()
