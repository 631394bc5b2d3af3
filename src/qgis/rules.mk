# gkutm-qgis and the plugin for QGIS. Building and installing them needs neither QGIS nor Python.

# The Python that has QGIS's modules. That is the system's, whichever comes first on the PATH.
QGIS_PYTHON ?= /usr/bin/python3

QGIS_MODULES = $(wildcard src/qgis/gkutm_qgis/*.py)
QGIS_MODULE_DIR = $(datadir)/gkutm_qgis
QGIS_PLUGIN = build/gkutm_qgis-$(EXTVERSION).zip

install: install-qgis
install-qgis:
	$(MKDIR_P) '$(DESTDIR)$(bindir)' '$(DESTDIR)$(QGIS_MODULE_DIR)'
	$(INSTALL_DATA) $(QGIS_MODULES) '$(DESTDIR)$(QGIS_MODULE_DIR)/'
	sed -e 's|@PYTHON@|$(QGIS_PYTHON)|; s|@BINDIR@|$(bindir)|; s|@DATADIR@|$(datadir)|; s|@VERSION@|$(EXTVERSION)|' \
		src/qgis/gkutm-qgis.in >'$(DESTDIR)$(bindir)/gkutm-qgis'
	chmod 755 '$(DESTDIR)$(bindir)/gkutm-qgis'

uninstall: uninstall-qgis
uninstall-qgis:
	rm -rf '$(DESTDIR)$(bindir)/gkutm-qgis' '$(DESTDIR)$(QGIS_MODULE_DIR)'

# The file for QGIS's "Install from ZIP".
qgis-plugin:
	rm -rf build/gkutm_qgis $(QGIS_PLUGIN)
	mkdir -p build/gkutm_qgis
	cp $(QGIS_MODULES) LICENSE build/gkutm_qgis/
	sed 's|@VERSION@|$(EXTVERSION)|' src/qgis/metadata.txt.in >build/gkutm_qgis/metadata.txt
	$(QGIS_PYTHON) -m zipfile --create $(QGIS_PLUGIN) build/gkutm_qgis
	rm -r build/gkutm_qgis
	@echo $(QGIS_PLUGIN)

.PHONY: install-qgis uninstall-qgis qgis-plugin
